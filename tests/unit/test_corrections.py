"""A second report corrects the first, and an export does not undo what it merely lags behind."""

import json
from datetime import timedelta

import pytest

from fabstaff.errors import InputError
from fabstaff.events import floor, inputs
from fabstaff.fab.absences import long_absent
from fabstaff.fab.arrangements import BackdatedCrew
from fabstaff_planner.workforce_state import WorkforceState
from tests.builders import FOUR_CREWS, START, fab_of

FAB = fab_of("XYZ", horizon_days=28, shifts=FOUR_CREWS | {"day_starts": "07:00"})
DAYS = "first", "last", "on", "effective", "joins", "leaves"


def day(number):
    return None if number is None else START + timedelta(number)


def with_days(data):
    return {key: day(value) if key in DAYS else value for key, value in data.items()}


class Floor:
    """The planner's workforce, restored at each step, with events about operator a."""

    def __init__(self, **row):
        self.today, self.stored = 0, {}
        self.export(**row)

    @property
    def state(self):
        return WorkforceState.restore(self.stored)

    def apply(self, event):
        state = self.state
        why = state.apply(event, FAB, day(self.today))
        self.stored |= state.pop_dirty_fields()
        self.go_to(self.today)
        return why

    def send(self, kind, /, **data):
        return self.apply(kind.of({"operator": "a", **with_days(data)}, "test"))

    def go_to(self, today):
        state, self.today = self.state, today
        reasons = state.catch_up(FAB, day(today))
        self.stored |= state.pop_dirty_fields()
        return reasons

    def export(self, omit=False, others="b", **row):
        rows = [{"operator": who, "qualified": ["X"], "crew": "A"} for who in "a" + others]
        rows[0] |= with_days(row)
        return self.apply(inputs.RosterReplaced.of({"operators": rows[omit:]}, "hr"))

    def away(self, first, last, **more):
        return self.send(floor.AbsenceReported, first=first, last=last, **more)

    def crew(self, crew, effective=None):
        return self.send(inputs.OperatorCrewChanged, crew=crew, effective=effective)

    def leave(self, effective=None):
        return self.send(inputs.OperatorLeft, effective=effective)

    def join(self, effective=None, **row):
        row = {"qualified": [], "crew": "A"} | row
        return self.send(inputs.OperatorJoined, effective=effective, **row)

    @property
    def person(self):
        return next((each for each in self.state.roster.operators if each.operator == "a"), None)

    @property
    def absences(self):
        return sorted(
            ((each.first - START).days, each.last and (each.last - START).days)
            for each in self.state.arrangements.absences
        )

    @property
    def ahead(self):
        changes = self.state.arrangements.upcoming
        return [(getattr(c, "crew", c.change), (c.effective - START).days) for c in changes]


@pytest.fixture
def live():
    return Floor()


def test_a_report_with_the_same_first_day_replaces_the_absence_and_keeps_its_id_and_kind(live):
    live.away(0, None, kind="sick")
    (old,) = live.state.arrangements.absences
    why = live.away(0, 1)
    assert live.state.arrangements.absences == [old.model_copy(update={"last": day(1)})]
    assert why == (
        "a is absent from 2026-01-05 to 2026-01-06 (this replaces the absence "
        f"from 2026-01-05 until further notice [sick, id {old.id}])"
    )


@pytest.mark.parametrize(
    ("correction", "days"),
    [({"first": 3, "last": 4}, (3, 4)), ({"last": 12}, (7, 12)), ({"kind": "unpaid"}, (7, 9))],
)
def test_a_report_by_id_without_a_first_day_changes_only_what_it_gives(live, correction, days):
    live.away(7, 9, id="h1")
    report = floor.AbsenceReported.of({"operator": "a", "id": "h1", **with_days(correction)}, "t")
    live.apply(report.model_copy(update={"data": report.data.dated(day(1))}))
    assert live.absences == [days]


@pytest.mark.parametrize(
    "second", [{"first": 0, "last": 2, "kind": "sick"}, {"first": 1, "last": 2}, {"kind": None}]
)
def test_where_two_readings_are_possible_both_absences_stand_and_that_is_said(live, second):
    live.away(0, None, kind="leave", id="L")
    why = live.send(floor.AbsenceReported, **second)
    assert len(live.state.arrangements.absences) == 2
    assert "until further notice [leave, id L] stands, until `fabstaff absence end --on" in why


def test_a_correction_must_say_which_of_two_kinds_it_means(live):
    live.away(0, 9, kind="holiday", id="h")
    live.away(0, 2, kind="sick", id="s")
    with pytest.raises(InputError, match=r"\[holiday, id h\], .* \[sick, id s\]\. Give the id or"):
        live.away(0, 3)
    live.away(0, 3, kind="Sick")
    assert live.absences == [(0, 3), (0, 9)]


@pytest.mark.parametrize("which", [{"kind": "sick"}, {"id": "s"}])
def test_ending_sick_leave_leaves_a_holiday_alone(live, which):
    live.away(1, 11, kind="holiday")
    live.away(0, 3, kind="sick", id="s")
    with pytest.raises(InputError, match="has 2 absences on 2026-01-07"):
        live.send(floor.AbsenceEnded, on=2)
    assert "2026-01-16 [holiday, id" in live.send(floor.AbsenceEnded, on=2, **which)
    assert live.absences == [(0, 1), (1, 11)]


@pytest.mark.parametrize(("holiday", "sick"), [(4, "sick"), (2, "sick"), (4, None)])
def test_a_return_as_sick_leave_runs_out_does_not_take_the_holiday(live, holiday, sick):
    live.away(holiday, 11, kind="holiday", id="h")
    live.away(0, 3, kind=sick, id="s")
    with pytest.raises(InputError, match=r"could end by 2026-01-09: .*id s\], .*id h\]\. Give"):
        live.send(floor.AbsenceEnded, on=4)
    assert "id s] ends as reported" in live.send(floor.AbsenceEnded, on=4, id="s")
    assert live.absences == [(0, 3), (holiday, 11)]
    live.send(floor.AbsenceEnded, on=4, kind="holiday")
    assert max(last for _, last in live.absences) == 3


@pytest.mark.parametrize("kind", ["sick", None])
def test_a_return_names_the_extension_that_it_cancels_and_the_absence_that_it_cuts(live, kind):
    live.away(0, 3, kind=kind, id="note")
    live.away(4, 8, kind=kind, id="more")
    assert "id more] was cancelled" in live.send(floor.AbsenceEnded, on=4)
    assert "id note] now ends on 2026-01-06" in live.send(floor.AbsenceEnded, on=2)
    assert live.absences == [(0, 1)]


@pytest.mark.parametrize(
    ("second", "days"),
    [
        ({"first": 0, "to_time": "9:00"}, (0, 0)),
        ({"first": 0, "last": 0, "shift": 0}, (0, 0)),
        ({"last": 2}, (0, 2)),
        ({"last": None}, (0, None)),
    ],
)
def test_a_report_that_happens_to_begin_with_a_holiday_leaves_it_alone(live, second, days):
    live.away(0, 11, kind="holiday")
    live.send(floor.AbsenceReported, **second)
    found = {(each.kind, each.first, each.last) for each in live.state.arrangements.absences}
    assert found == {("holiday", day(0), day(11)), (None, *map(day, days))}


@pytest.mark.parametrize(
    ("first", "kind"),
    [({}, None), ({"kind": "sick"}, None), ({"last": None}, None), ({"last": 9, "kind": "x"}, "x")],
)
def test_a_last_day_alone_corrects_the_report_of_the_same_day(live, first, kind):
    live.send(floor.AbsenceReported, **first)
    live.send(floor.AbsenceReported, last=2, kind=kind)
    assert live.absences == [(0, 2)]


@pytest.mark.parametrize(
    ("last", "first", "days"),
    [(9, 5, (5, 9)), (9, 2, (2, 9)), (None, 5, (5, None)), (9, 10, (10, 10)), (4, 2, (2, 2))],
)
def test_a_new_first_day_keeps_the_last_day_of_a_run_if_it_can(live, last, first, days):
    live.away(4, last, id="h")
    live.send(floor.AbsenceReported, id="h", first=first)
    assert live.absences == [days]


@pytest.mark.parametrize(
    ("kind", "field", "keys"),
    [
        (floor.AbsenceEnded, "on", ["effective", "to", "date", "returnDate", "first_day_back"]),
        (inputs.TrainingCompleted, "expires", ["expiry", "expires_on", "valid_until"]),
        (inputs.OperatorQualified, "expires", ["expiry", "Expiration-Date"]),
    ],
)
def test_a_day_under_another_name_is_refused_and_other_keys_are_ignored(kind, field, keys):
    others = dict.fromkeys(["entered_on", "exported", "ended_by", "experience"], "2026-01-02")
    data = {"operator": "a", "work_center": "X", **others}
    assert getattr(kind.of(data, "test").data, field) is None
    for key in keys:
        with pytest.raises(ValueError, match=f'"{key}" is not a field. Did you mean "{field}"'):
            kind.of(data | {key: "2026-01-09"}, "test")
        assert getattr(kind.of(data | {key: 1, field: day(4)}, "test").data, field) == day(4)


def test_an_early_return_spares_a_later_holiday(live):
    live.away(0, 4)
    live.away(5, 9)
    live.send(floor.AbsenceEnded, on=2)
    assert live.absences == [(0, 1), (5, 9)]
    live.send(floor.AbsenceEnded, on=5)
    assert live.absences == [(0, 1)]
    with pytest.raises(InputError, match=r"not absent on 2026-01-15\. They are away from 2026-01"):
        live.send(floor.AbsenceEnded, on=10)


def test_a_cancellation_takes_one_absence_and_asks_if_it_is_unclear_which(live):
    live.away(0, 1)
    live.away(5, 9)
    with pytest.raises(InputError, match="2 absences that could be meant"):
        live.send(floor.AbsenceCancelled)
    with pytest.raises(InputError, match='no absence with the id "x"'):
        live.send(floor.AbsenceCancelled, id="x")
    live.send(floor.AbsenceCancelled, first=5)
    assert live.absences == [(0, 1)]
    live.send(floor.AbsenceCancelled)
    assert live.absences == []


def test_a_correction_may_end_an_absence_in_the_past_and_can_itself_be_corrected(live):
    live.away(0, None, id="s", kind="sick")
    live.go_to(10)
    live.away(0, 3)
    assert live.absences == []
    with pytest.raises(InputError, match=r"is over: it is 2026-01-15\. .*`fabstaff call no-show`"):
        live.away(5, 6)
    live.send(floor.AbsenceReported, id="s", last=20)
    assert live.absences == [(0, 20)]


def test_an_extension_that_is_reported_late_makes_the_whole_spell_long(live):
    live.away(0, 9)
    live.go_to(12)
    live.away(10, 15)
    assert long_absent(live.state.arrangements.absences, FAB, day(12)) == {"a"}


def test_shifts_and_parts_of_a_day_that_do_not_overlap_are_different_absences(live):
    for part in {"shift": 1}, {"shift": 0, "to_time": "9:00"}, {"shift": 0, "from_time": "17:00"}:
        assert "(" not in live.away(0, 0, **part)
    live.away(0, 0, shift=0, to_time="10:00")
    assert [str(each) for each in live.state.arrangements.absences] == [
        "on 2026-01-05 in shift 1",
        "on 2026-01-05 in shift 0 from 17:00",
        "on 2026-01-05 in shift 0 until 10:00",
    ]
    live.away(1, 13)
    assert long_absent(live.state.arrangements.absences, FAB, day(1)) == set()


@pytest.mark.parametrize(
    ("part", "error"),
    [
        ({"shift": 0, "last": 1}, "is on a single day"),
        ({"from_time": "9:00", "last": None}, "is on a single day"),
        ({"shift": 2}, "numbered 0 to 1"),
        ({"shift": 0, "from_time": "19:00"}, "that shift runs from 07:00 to 19:00"),
        ({"shift": 1, "to_time": "08:00"}, "that shift runs from 19:00 to 07:00"),
        ({"shift": 1, "from_time": "02:00", "to_time": "23:00"}, "not in order"),
        ({"form": "soon"}, '"form" is not a field'),
        ({"back": "2026-01-09"}, '"back" is not a field'),
    ],
)
def test_a_report_that_cannot_hold_is_refused(live, part, error):
    with pytest.raises(ValueError, match=error):
        live.send(floor.AbsenceReported, **part)


@pytest.mark.parametrize(("given", "days"), [({}, (0, 0)), ({"to": None}, (0, None))])
def test_no_last_day_stays_distinct_from_a_null_one_on_the_stream(live, given, days):
    sent = floor.AbsenceReported.of({"operator": "a", **given}, "test").model_dump_json()
    live.apply(floor.AbsenceReported.model_validate_json(sent))
    assert live.absences == [days]


def test_absences_that_the_release_stored_get_ids_that_last(live):
    absences = [{"operator": "a", "from": str(START), "to": to} for to in (None, str(START))]
    live.stored["arrangements"] = json.dumps({"absences": absences}).encode()
    open_ended, one_day = live.state.arrangements.absences
    live.send(floor.AbsenceCancelled, id=open_ended.id)
    assert live.state.arrangements.absences == [one_day]


@pytest.mark.parametrize(
    ("second", "crew", "ahead", "note"),
    [
        (("C", 6), "A", [("C", 6)], "this replaces"),
        (("C", 1), "A", [("C", 1)], "this replaces"),
        (("C", None), "C", [], "this replaces"),
        (("D", 2), "A", [("D", 2)], "this replaces"),
        (("A", 2), "A", [], "this replaces"),
        (("A", 6), "A", [("C", 2), ("A", 6)], "2026-01-07 stands"),
        (("D", None), "D", [("C", 2)], "2026-01-07 stands"),
    ],
)
def test_a_second_crew_change_replaces_the_first_or_follows_it(live, second, crew, ahead, note):
    live.crew("C", 2)
    assert note in live.crew(*second)
    assert (live.person.crew, live.ahead) == (crew, ahead)


@pytest.mark.parametrize(("today", "second"), [(0, 6), (0, None), (3, 6)])
def test_a_join_for_another_day_keeps_what_the_first_report_gave(today, second):
    live = Floor(omit=True)
    live.join(2, qualified=["Y"], name="Ann")
    live.go_to(today)
    assert "this replaces the join on 2026-01-07" in live.join(second)
    assert live.ahead == ([("join", 6)] if second else [])
    live.go_to(6)
    assert (live.person.name, live.person.qualified) == ("Ann", ["Y"])


def test_a_change_can_be_postponed_after_its_day(live):
    live.crew("C", 1)
    live.leave(2)
    live.go_to(3)
    live.leave(9)
    live.crew("C", 5)
    assert (live.person.crew, live.ahead) == ("A", [("C", 5), ("leave", 9)])


def test_a_date_entered_after_an_export_that_was_early_still_counts(live):
    live.export(crew="D", others="bn")
    live.crew("D", 6)
    live.join(4, operator="n")
    assert (live.person.crew, live.state.roster.ids) == ("A", ["a", "b"])
    assert live.ahead == [("join", 4), ("D", 6)]


def test_an_export_that_lists_the_new_crew_early_moves_nobody_early(live):
    live.crew("D", 6)
    assert "for a the change to crew D on 2026-01-11 stands" in live.export(crew="D")
    assert (live.person.crew, live.ahead) == ("A", [("D", 6)])


@pytest.mark.parametrize(
    "call_off", [lambda live: live.send(floor.ChangesCancelled), lambda live: live.crew("D", 40)]
)
@pytest.mark.parametrize(
    ("today", "between", "crew"), [(31, "C", "A"), (32, "C", "C"), (1, "A", "C")]
)
def test_a_crew_change_that_is_called_off_stays_so_while_exports_lag(
    live, call_off, today, between, crew
):
    live.crew("C", 40)
    live.export(crew="C")
    call_off(live)
    assert "the cancellation of the change to crew C stands" in live.export(crew="C")
    live.export(crew=between)
    live.go_to(today)
    live.export(crew="C")
    assert live.person.crew == crew


def test_a_cancelled_join_stays_so_until_an_export_has_a_day_for_it():
    live = Floor(omit=True)
    live.join(4)
    live.export()
    live.send(floor.ChangesCancelled)
    assert "for a the cancellation of the join stands" in live.export()
    assert (live.person, live.ahead) == (None, [])
    live.export(joins=6)
    live.go_to(6)
    live.export(joins=6)
    assert live.person


def test_a_join_that_is_entered_again_is_no_longer_cancelled():
    live = Floor(omit=True)
    live.join(4)
    live.send(floor.ChangesCancelled)
    live.join(6)
    assert (live.export(), live.ahead) == ("the roster was replaced", [("join", 6)])


def test_a_crew_without_a_date_corrects_a_join_that_is_still_to_come():
    live = Floor(omit=True)
    live.join(4, name="Ann")
    assert live.crew("C") == "a joins on 2026-01-09 in crew C"
    assert (live.person, live.ahead) == (None, [("join", 4)])
    live.go_to(4)
    assert (live.person.crew, live.person.name) == ("C", "Ann")


def test_a_leave_that_took_effect_can_be_given_another_past_day_for_31_days(live):
    live.leave(2)
    live.go_to(33)
    assert "gone from 2026-01-06 (this corrects the leave that took effect on" in live.leave(1)
    for today, effective in (33, None), (34, 1):
        live.go_to(today)
        with pytest.raises(InputError, match="not on the roster"):
            live.leave(effective)


def test_a_training_that_leaves_the_expiry_date_as_it_was_says_so():
    live = Floor(expires={"X": day(9)})
    why = live.send(inputs.TrainingCompleted, work_center="X")
    assert "still expires on 2026-01-14: to renew it, give `--expires`" in why
    assert "expires" not in live.send(inputs.TrainingCompleted, work_center="X", expires=day(99))


def test_a_crew_change_that_is_dated_back_is_recorded_for_31_days(live):
    live.go_to(2)
    assert "dated back to 2026-01-06, it is applied now" in live.crew("B", 1)
    live.go_to(33)
    record = BackdatedCrew(operator="a", crew="B", since=day(1), entered=day(2))
    assert (live.person.crew, live.state.arrangements.backdated) == ("B", [record])
    live.go_to(34)
    assert live.state.arrangements.backdated == []


def test_a_crew_change_goes_with_a_leave_before_it_and_returns_if_that_is_cancelled(live):
    live.crew("C", 6)
    assert "this drops the change to crew C on 2026-01-11" in live.leave(3)
    assert live.ahead == [("leave", 3)]
    assert "this brings back" in live.send(floor.ChangesCancelled, change="leave")
    assert live.ahead == [("C", 6)]


def test_a_crew_change_does_not_survive_a_cancelled_join():
    live = Floor(omit=True)
    live.join(2)
    live.crew("C", 6)
    assert "drops the change to crew C" in live.send(floor.ChangesCancelled, change="join")
    live.join()
    assert (live.person.crew, live.ahead) == ("A", [])


def test_cancelling_one_change_asks_which_of_two_is_meant(live):
    live.crew("C", 2)
    live.crew("A", 6)
    with pytest.raises(InputError, match="2 such changes dated ahead"):
        live.send(floor.ChangesCancelled, change="crew")
    live.send(floor.ChangesCancelled, effective=6)
    assert live.ahead == [("C", 2)]


@pytest.mark.parametrize(
    "put_right", [Floor.join, Floor.export, lambda live: live.send(floor.OperatorReinstated)]
)
def test_a_leave_that_is_put_right_within_31_days_loses_nothing(live, put_right):
    live.away(40, 45)
    live.send(floor.OperatorPinned, work_center="X")
    live.send(floor.TrainingRequested, work_center="Z")
    live.send(inputs.TrainingCompleted, work_center="Y", expires=day(90))
    live.crew("C", 50)
    before = live.person, live.state.arrangements
    assert live.leave() == (
        "a left (this drops the absence from 2026-02-14 to 2026-02-19, the pin to X, "
        "the training for Z, the change to crew C on 2026-02-24)"
    )
    live.go_to(31)
    put_right(live)
    assert (live.person, live.state.arrangements) == before


@pytest.mark.parametrize(("rehired", "pin"), [(32, "X"), (33, None)])
def test_a_pin_outlasts_a_short_break_only(live, rehired, pin):
    live.send(floor.OperatorPinned, work_center="X")
    live.leave(1)
    assert "the leave on 2026-01-06 stands" in live.join(rehired)
    live.away(40, 41)
    assert ("drops the pin to X" in live.go_to(rehired)[0]) == (pin is None)
    assert (live.state.arrangements.pin_of("a"), live.absences) == (pin, [(40, 41)])


def test_a_leave_that_was_brought_forward_does_not_end_a_rehire(live):
    live.leave(9)
    live.leave()
    assert "the leave on 2026-01-14 stays dropped" in live.join()
    assert live.ahead == []


@pytest.mark.parametrize(("today", "qualified"), [(31, ["X", "Y"]), (32, ["X"])])
def test_a_training_holds_against_exports_for_31_days_and_a_withdrawal_does_not(
    live, today, qualified
):
    live.send(inputs.TrainingCompleted, work_center="Y")
    live.send(inputs.OperatorDisqualified, work_center="X")
    assert "this overrules the withdrawal from X" in live.export()
    live.go_to(today)
    assert "the qualification for Y on 2026-01-05" in live.export()
    assert live.person.qualified == qualified


def test_once_an_export_has_shown_a_qualification_the_next_may_drop_it(live):
    live.send(inputs.TrainingCompleted, work_center="Y")
    live.export(qualified=["X", "Y"])
    live.export()
    assert live.person.qualified == ["X"]


def test_an_export_s_old_dates_do_not_undo_a_renewal():
    old = {"expires": {"X": day(-1)}, "last_worked": {"X": day(-300)}}
    live = Floor(**old)
    live.send(inputs.TrainingCompleted, work_center="X", expires=day(365))
    live.export(**old)
    assert (live.person.expires, live.person.last_worked) == ({"X": day(365)}, {"X": START})
    live.export(expires={"X": day(200)})
    assert live.person.expires == {"X": day(200)}


@pytest.mark.parametrize(
    ("effective", "listed", "crew", "verb"),
    [(0, "A", "B", "stands"), (0, "C", "C", "overrules"), (None, "A", "A", "overrules")],
)
def test_a_dated_crew_change_holds_against_the_old_crew(live, effective, listed, crew, verb):
    live.crew("B", effective)
    assert verb in live.export(crew=listed)
    assert live.person.crew == crew


def test_a_dated_leave_holds_until_an_export_has_a_rehire(live):
    live.leave(1)
    live.go_to(5)
    assert "for a the leave on 2026-01-06 stands" in live.export()
    assert live.person is None
    live.export(joins=4)
    assert live.person


def test_a_correction_of_an_export_s_date_holds_until_the_export_changes():
    live = Floor(leaves=2)
    live.leave(9)
    live.go_to(3)
    live.export(leaves=2)
    assert (bool(live.person), live.ahead) == (True, [("leave", 9)])
    assert "for a this drops the leave on 2026-01-14" in live.export(leaves=7)
    assert live.ahead == [("leave", 7)]


def test_confirming_a_held_roster_does_not_show_that_hr_has_a_later_training():
    live = Floor(others="bcde")
    live.export(others="")
    live.send(inputs.TrainingCompleted, work_center="Y")
    live.apply(inputs.RosterConfirmed.of({"event": live.state.held.event}, "test"))
    live.export(others="")
    assert live.person.qualified == ["X", "Y"]


def test_a_join_that_the_roster_can_no_longer_take_is_dropped_with_its_reason():
    live = Floor(omit=True)
    live.join(2)
    live.apply(inputs.RosterReplaced.of({"operators": [{"operator": "b", "qualified": []}]}, "hr"))
    (reason,) = live.go_to(2)
    assert reason.startswith("the join on 2026-01-07 was dropped for a (operator b has no crew")
