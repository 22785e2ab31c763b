"""mix-shift's moves as a feed of any length and volume."""

from collections import defaultdict
from datetime import timedelta
from itertools import chain

from fabstaff.events.inputs import Moves, MovesCompleted
from fabstaff.fab.calendar import production_day
from fabstaff_cli.runtime.loading import MOVES_PER_EVENT


class Feed:
    """Past the log's end it begins again, later and with new lots."""

    def __init__(self, folder):
        self.fab, by_day = folder.fab, defaultdict(list)
        for move in chain.from_iterable(folder.moves()):
            moment = move["time"].replace(tzinfo=move["time"].tzinfo or self.fab.zone)
            by_day[production_day(self.fab, moment)].append(move)
        self.first_day = min(by_day)
        self._days = [by_day[day] for day in sorted(by_day)]

    def __len__(self):
        return len(self._days)

    def events(self, day, volume=1):
        """A day's moves, encoded. At a greater volume each lot has doubles."""
        lap, day_of_log = divmod(day, len(self))
        later = timedelta(lap * len(self))
        moves = [move | {"time": move["time"] + later} for move in self._days[day_of_log]]
        for first in range(0, len(moves), MOVES_PER_EVENT):
            data = Moves.model_construct(moves=moves[first : first + MOVES_PER_EVENT])
            event = MovesCompleted.of(data, "mes").model_dump_json().encode()
            for double in range(volume):
                yield event.replace(b'"lot":"', b'"lot":"%d.%d.' % (lap, double))
