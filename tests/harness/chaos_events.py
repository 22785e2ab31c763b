"""The fault run's input: short stories that between them use every type of event."""

import re
from datetime import timedelta
from itertools import chain, count
from random import Random

from pydantic_core import to_json

from fabstaff.files.folder import FabFolder
from fabstaff.streams.catalog import FIELD, Entry, input_for
from fabstaff_cli.example import foundry

MISTAKE = {"operator": "nobody"}
"""The data of the only events that are meant to be refused."""


def write_folders(folder):
    """The example foundry twice: whole, and with only the older half of its moves, to load."""
    whole, half = folder / "whole", folder / "half"
    for each in whole, half:
        each.mkdir()
        foundry.write(each)
    lines = (half / "moves.csv").read_text().splitlines(keepends=True)
    (half / "moves.csv").write_text("".join(lines[: len(lines) // 2]))
    return whole, half


class Script:
    """Events for the example foundry. Its folder is kept up to date with the estimator's input.

    The stories of a round are told in among each other, so each has people of its own.
    """

    def __init__(self, folder, seed):
        self.folder, self._random, self._ids = folder, Random(seed), count()
        self.today, self.rounds = foundry.START, 0
        self._staff = FabFolder(folder).roster().operators
        moves = list(chain.from_iterable(FabFolder(folder).moves()))
        self._batches = [moves[first : first + 400] for first in range(0, len(moves), 400)]
        (folder / "demand.csv").write_text("work_center,day,hours\nMetrology,2026-01-05,9\n")

    def events(self, rounds=None):
        """Round after round. Without `rounds`, there is no end."""
        while self.rounds != rounds:
            stories = [self._hire(), self._floor(), self._exports(), self._calls(), self._sheet()]
            stories += [self._production(), self._moves(3), self._mistakes()]
            if self.rounds & (self.rounds + 1) == 0:  # ever more rarely, as the log of moves ends
                stories.append(self._new_day())
            while stories:
                if step := next(story := self._random.choice(stories), None):
                    yield self._event(*step)
                else:
                    stories.remove(story)
            self.rounds += 1

    def remaining_moves(self):
        return [self._event(*step) for step in self._moves(len(self._batches))]

    def _event(self, kind, data, event_id=None):
        event_id, kind = event_id or f"chaos-{next(self._ids)}", f"fabstaff.{kind}"
        event = {"specversion": "1.0", "id": event_id, "source": "chaos", "type": kind}
        encoded = to_json(event | {"data": data}, by_alias=True)
        return input_for(kind).parse(Entry(b"", {FIELD: encoded}))

    def _day(self, earliest, latest):
        return self.today + timedelta(self._random.randint(earliest, latest))

    def _hire(self):
        """From a join that is dated back, and so holds against the exports, to a leave."""
        who = {"operator": f"hire{self.rounds}"}
        first, second, third = self._random.sample(["Litho", "Etch", "Diffusion", "Implant"], 3)
        crew, next_crew, later_crew = self._random.sample("ABCD", 3)
        joiner = who | {"qualified": [first], "crew": crew}
        yield "operator.joined", joiner | {"effective": self._day(-9, -5)}
        yield "operator.crew_changed", who | {"crew": next_crew, "effective": self._day(-3, 0)}
        yield "operator.qualified", who | {"work_center": second, "expires": self._day(30, 90)}
        for step in "requested", "cancelled", "started", "completed":
            yield f"training.{step}", who | {"work_center": third}
        yield "operator.disqualified", who | {"work_center": second}
        yield "operator.crew_changed", who | {"crew": later_crew, "effective": self._day(3, 9)}
        yield "operator.left", who | {"effective": self._day(10, 20)}
        yield "operator.changes_cancelled", who
        yield "operator.left", who
        yield "operator.reinstated", who
        yield "operator.left", who | {"effective": self._day(-1, 0)}
        yield "operator.erased", who

    def _floor(self):
        person = self._random.choice([each for each in self._staff if each.crew in "BD"])
        who, first = {"operator": person.operator}, self._day(2, 5)
        absence = who | {"id": f"absence{self.rounds}"}
        yield "absence.reported", absence | {"from": self._day(-3, 0), "to": None}
        yield "absence.ended", absence | {"on": first}
        yield "operator.pinned", who | {"work_center": "Diffusion"}
        yield "operator.barred", who | {"work_center": "Etch"}
        yield "absence.reported", absence | {"from": first, "to": self._day(6, 25)}
        yield "operator.unpinned", who
        yield "operator.unbarred", who | {"work_center": "Etch"}
        yield "absence.cancelled", absence

    def _exports(self):
        """Temporary workers come: so many that they cannot go without confirmation."""
        temps = [{"operator": f"temp{n}", "qualified": ["Etch"], "crew": "B"} for n in range(16)]
        yield "roster.replaced", {"operators": [*self._staff, *temps]}
        for decision in "discarded", "confirmed":
            held = f"export-{self.rounds}-{decision}"
            yield "roster.replaced", {"operators": self._staff}, held
            yield f"roster.{decision}", {"event": held}

    def _shift_of_crew_a(self):
        """A day on which crew A works and crew C is off. Two days later it is the other way."""
        return foundry.START + timedelta(4 * self._random.randint(4, 20))

    def _calls(self):
        call = {"operator": "00301", "day": self._shift_of_crew_a(), "shift": 0}
        for step in "offered", "accepted":
            yield f"call.{step}", call | {"work_center": "Litho", "override": "a test"}
        for step in "declined", "decline_withdrawn", "cancelled":
            yield f"call.{step}", call

    def _sheet(self):
        day, who = self._shift_of_crew_a(), {"operator": "00105"}
        swap = {"operator": "00104", "day": day, "override": "a test"}
        swap |= {"other_operator": "00304", "other_day": day + timedelta(2)}
        worked = who | {"day": foundry.START - timedelta(self._random.randint(1, 20))}
        yield "shifts.swapped", swap
        yield "overtime.recorded", worked | {"hours": 2, "work_center": "Etch"}
        yield "overtime.blocked", who | {"from": self._day(-3, 3), "to": None}
        yield "shifts.swap_cancelled", swap
        yield "overtime.withdrawn", worked
        yield "overtime.unblocked", who
        asked = swap | {"operator": "00106", "other_operator": "00306"}
        for step in "declined", "rejected", "withdrawn", "accepted":
            yield "swap.requested", asked
            yield f"swap.{step}", asked
        yield "swap.approved", asked
        yield "shifts.swap_cancelled", asked

    def _new_day(self):
        """A join falls due and a call is over, as the settings move today on."""
        is_off = "00309" if (self.today - foundry.START).days % 4 < 2 else "00109"
        call = {"operator": is_off, "day": self.today, "shift": 0}
        joiner = {"operator": f"due{self.rounds}", "qualified": ["Litho"], "crew": "D"}
        yield "operator.joined", joiner | {"effective": self._day(1, 1)}
        yield "call.accepted", call | {"work_center": "Implant", "override": "a test"}
        self.today += timedelta(1)
        yield "fab.configured", self._edit("fab.toml", "start = ", self.today).fab
        yield "call.missed", call

    def _production(self):
        turn = self.rounds + 1
        yield "fab.configured", self._edit("fab.toml", "overtime_shift = ", 2400 + turn).fab
        yield "model.supplied", self._edit("tools.csv", "Etch,Etch,", 14 + turn).model()
        day = foundry.START + timedelta(turn)
        rate = {"from": day, "product": "power", "lots_per_day": 3 + turn % 2}
        yield "mix.changed", self._add_row("mix.csv", rate)
        need = {"work_center": "Metrology", "day": day, "hours": self._random.randint(5, 30)}
        yield "demand.supplied", self._add_row("demand.csv", need)

    def _add_row(self, name, row):
        with (self.folder / name).open("a") as table:
            print(*row.values(), sep=",", file=table)
        return [row]

    def _edit(self, name, start_of_line, value):
        path, number = self.folder / name, rf"(?m)(?<=^{start_of_line})[\d-]+"
        path.write_text(re.sub(number, str(value), path.read_text()))
        return FabFolder(self.folder)

    def _moves(self, batches):
        """The newest moves first. The oldest repeat those of the load."""
        for _ in range(min(batches, len(self._batches))):
            yield "moves.completed", {"moves": self._batches.pop()}

    def _mistakes(self):
        yield "operator.left", MISTAKE
        yield "overtime.unblocked", MISTAKE
