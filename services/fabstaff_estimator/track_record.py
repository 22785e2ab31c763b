"""The forecasts that the estimator has published, kept so that they can be scored as days close."""

from collections.abc import Mapping
from datetime import date

from fabstaff.fab.settings import FabSettings
from fabstaff.forecasting.accuracy import Accuracy
from fabstaff.forecasting.forecast import Forecast
from fabstaff.forecasting.prediction import ActualMoves, Prediction
from fabstaff.forecasting.scoring import score
from fabstaff.streams.service import Changes

WINDOW_DAYS = 56
"""How long after its start a forecast is scored: as far back as `past_moves` goes."""

_FIELD_PREFIX = "prediction:"  # not a slash, which marks a page of the move log


class TrackRecord:
    """The prediction last published for each recent start day, each in a stored field of its own.

    No errors are kept. Each score is worked out afresh, so late moves correct it.
    """

    def __init__(self, stored: Mapping[str, bytes]) -> None:
        self._by_start = {
            date.fromisoformat(name.removeprefix(_FIELD_PREFIX)): prediction
            for name, prediction in stored.items()
            if name.startswith(_FIELD_PREFIX)
        }
        self._changes: Changes = {}

    def add(self, forecast: Forecast, fab: FabSettings) -> None:
        """Record a forecast in place of any earlier one with the same start."""
        prediction = Prediction.of(forecast, fab)
        self._set(forecast.start, prediction.model_dump_json().encode() if prediction else None)
        # Bounded by number and not by date, so that a mistaken `start` can be undone.
        nearest_first = sorted(self._by_start, key=lambda day: (abs(day - forecast.start), day))
        for start in nearest_first[WINDOW_DAYS + 1 :]:
            self._set(start, None)

    def accuracy(self, latest: Forecast) -> Accuracy:
        """The score of the window's forecasts, against the past moves that the latest one gives."""
        predictions = (
            Prediction.model_validate_json(prediction)
            for start, prediction in sorted(self._by_start.items())
            if 0 < (latest.start - start).days <= WINDOW_DAYS
        )
        accuracy = score(predictions, ActualMoves.before(latest))
        if latest.method == "supplied":  # plans no longer rest on the forecast of moves
            return accuracy.model_copy(update={"warnings": []})
        return accuracy

    def pop_dirty_fields(self) -> Changes:
        changes, self._changes = self._changes, {}
        return changes

    def _set(self, start: date, prediction: bytes | None) -> None:
        if prediction == self._by_start.get(start):
            return
        self._changes[f"{_FIELD_PREFIX}{start}"] = prediction
        if prediction is None:
            del self._by_start[start]
        else:
            self._by_start[start] = prediction
