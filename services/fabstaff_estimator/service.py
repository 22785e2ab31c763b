"""The estimator service: from moves, mix and settings to forecasts."""

from collections import deque
from collections.abc import Mapping, Sequence
from datetime import datetime

from fabstaff.errors import list_some
from fabstaff.events.envelope import Event
from fabstaff.events.inputs import (
    FabConfigured,
    MixChanged,
    MovesCompleted,
)
from fabstaff.fab.calendar import today
from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.accuracy import Accuracy
from fabstaff.forecasting.build import make_forecast
from fabstaff.forecasting.forecast import Forecast
from fabstaff.forecasting.log import pruning
from fabstaff.forecasting.log.movelog import MoveLog
from fabstaff.streams.catalog import CONFIG, FIELD, FORECASTS, MIX, MOVES, Entry, Stream
from fabstaff.streams.clock import SYSTEM_CLOCK, Clock
from fabstaff.streams.service import Cause, Changes, PendingOutput, Service
from fabstaff_estimator.heap import release_free_memory
from fabstaff_estimator.intake import FAR_AHEAD, HISTORY_CHANGED, Intake
from fabstaff_estimator.production_state import ProductionState
from fabstaff_estimator.retention import RetentionState
from fabstaff_estimator.simulator import BackgroundSimulator
from fabstaff_estimator.track_record import TrackRecord

_QUIET_SECONDS = 1  # a burst is over when nothing has changed for this long
_QUIET_SECONDS_WITHOUT_DATA = 5  # a forecast of nothing would still set the first assignments
_LONGEST_BURST_SECONDS = 60
_PROMPT_FORECASTS_AN_HOUR = 12
_TRICKLE_SECONDS = 300  # past that, late moves alone give a forecast this often


class _State(ProductionState, RetentionState):
    fab: FabSettings | None = None


class Estimator(Service):
    """Keeps the move log, and publishes a forecast when its inputs or the day change."""

    name = "estimator"
    inputs = (CONFIG, MIX, MOVES)
    output = FORECASTS

    def __init__(
        self, fab_name: str, stored: Mapping[str, bytes], clock: Clock = SYSTEM_CLOCK
    ) -> None:
        super().__init__(fab_name, stored, clock)
        self._state = _State.restore(stored)
        self._log = MoveLog.from_pages(stored)
        self._intake = Intake(self._log)
        self._track_record, self._accuracy = TrackRecord(stored), Accuracy()
        self._simulator = BackgroundSimulator()
        self._forecast_times = deque[float](maxlen=_PROMPT_FORECASTS_AN_HOUR)

    def handle(self, event: Event) -> Cause | None:
        if isinstance(event, MovesCompleted):
            self._intake.add(event)
            return None
        if isinstance(event, FabConfigured):
            self._state.fab = self.checked_settings(event)
            return Cause.of(event, "the settings were published", origin="passed on")
        rows = event.data.rows if isinstance(event, MixChanged) else []
        mix = [f"{row.product} {row.lots_per_day:g} lots a day from {row.since}" for row in rows]
        return Cause.of(event, self._state.apply(event), details=list_some(mix, most=5))

    def handle_in_bulk(self, stream: Stream[Event], entries: Sequence[Entry]) -> bool:
        return stream is MOVES and self._intake.add_plain(
            [entry.fields.get(FIELD, b"") for entry in entries]
        )

    def finish_batch(self) -> list[Cause]:
        intake, self._intake = self._intake, Intake(self._log)
        fab, now = self._state.fab, self.clock.now()
        causes = intake.finish(fab, now, self._state.last_day_to_keep(fab, now))
        return [cause.model_copy(update={"origin": "moves"}) for cause in causes]

    def on_tick(self, now: datetime) -> Cause | None:
        fab = self._state.fab
        if fab and (day := today(fab, now)) != self._state.forecast_start:
            return Cause(ids=[f"day:{day}"], why=f"the production day {day} began", origin="clock")
        return None

    def waiting_for(self) -> str | None:
        return None if self._state.fab else "the fab's settings"

    def ready(self, pending: PendingOutput) -> bool:
        if self._simulator.busy:
            return False
        busy = sum(self.clock.monotonic() - time < 3600 for time in self._forecast_times)
        if (
            busy == _PROMPT_FORECASTS_AN_HOUR
            and all(cause.why in (HISTORY_CHANGED, FAR_AHEAD) for cause in pending.causes)
            and not self.on_tick(self.clock.now())
        ):
            return pending.since_first >= _TRICKLE_SECONDS
        has_data = len(self._log) or self._state.schedule.demand or self._state.model
        quiet = _QUIET_SECONDS if has_data else _QUIET_SECONDS_WITHOUT_DATA
        return pending.since_last >= quiet or pending.since_first >= _LONGEST_BURST_SECONDS

    def produce(self, because: str) -> Forecast:
        state = self._state
        assert state.fab
        start = today(state.fab, self.clock.now())
        # Moves are dropped only here, where no input waits: settings may follow the moves.
        dropped = state.drop_far_ahead(self._log, state.fab, self.clock.now())
        release_free_memory()
        forecast = make_forecast(
            state.fab, self._log, state.schedule, start, state.model, self._simulator
        )
        forecast = pruning.merge_last_worked(state.forgotten_work, forecast)
        self._accuracy = self._track_record.accuracy(forecast)
        self._track_record.add(forecast, state.fab)
        first_kept = pruning.first_day_to_keep(state.fab, forecast)
        self._log.prune_before(first_kept)
        state.schedule = pruning.schedule_from(first_kept, state.schedule)
        state.remember_work(forecast, first_kept)
        state.forecast_start = start
        self._forecast_times.append(self.clock.monotonic())
        return forecast.model_copy(update={"warnings": forecast.warnings + dropped})

    def snapshot_fields(self) -> Changes:
        return {"accuracy": self._accuracy.model_dump_json().encode()}

    def close(self) -> None:
        self._simulator.close()

    def pop_dirty_fields(self) -> Changes:
        changes = self._state.pop_dirty_fields() | self._track_record.pop_dirty_fields()
        return changes | self._log.unsaved_pages()
