"""The command `demo`."""

from pathlib import Path
from signal import SIGTERM
from tempfile import TemporaryDirectory

from fabstaff.errors import FabstaffError
from fabstaff.events.inputs import MixChanged, OperatorLeft
from fabstaff.files.folder import FabFolder
from fabstaff.streams.client.fab_client import START
from fabstaff.streams.client.reply import sheet_diff_for
from fabstaff.streams.connection import RedisLocator
from fabstaff_cli.commands.replay import replay_folder
from fabstaff_cli.example import foundry
from fabstaff_cli.runtime.connect import connect
from fabstaff_cli.runtime.embedded import embedded_server
from fabstaff_cli.runtime.loading import LOAD_SECONDS, load_folder
from fabstaff_cli.runtime.processes import Services
from fabstaff_cli.runtime.sending import SOURCE, send_change
from fabstaff_cli.runtime.signals import unwinding_on
from fabstaff_cli.views.plan import forecast_view, plan_view
from fabstaff_cli.views.replay import replay_view
from fabstaff_cli.views.terminal import say

_LEAVER = "00109"
_NEW_MIX = {"logic": 2, "power": 9}


def demo() -> None:
    """Run the whole system on an example fab, with no set-up."""
    try:
        temporary = TemporaryDirectory(prefix="fabstaff-")
    except OSError:
        raise FabstaffError("the demo needs a folder to write in. Name one in TMPDIR.") from None
    with (
        unwinding_on(SIGTERM),
        temporary as scratch,
        embedded_server(Path(scratch, "server")) as url,
        Services(url, log_level="warning") as services,
        connect(RedisLocator(url), foundry.NAME) as client,
    ):
        _announce("1. The four services start, and twelve weeks of moves go in.")
        services.keep_running(foundry.NAME)
        foundry.write(Path(scratch))
        services.wait_until_started(client)
        loaded = load_folder(client, FabFolder(Path(scratch)), LOAD_SECONDS)
        assert loaded.plan
        say(*forecast_view(loaded.forecast), "", *plan_view(loaded.plan))
        sheet_diff_for(client, loaded.plan, START)  # or its calls would seem the leaver's doing

        _announce(f"2. Operator {_LEAVER} leaves.")
        send_change(client, OperatorLeft.of({"operator": _LEAVER}, SOURCE))

        shifts = (f"{p} from {foundry.MIX[p]} to {lots}" for p, lots in _NEW_MIX.items())
        _announce(f"3. The mix shifts: {', '.join(shifts)} lots a day.")
        rows = [
            {"from": foundry.START, "product": product, "lots_per_day": lots}
            for product, lots in _NEW_MIX.items()
        ]
        send_change(client, MixChanged.of({"rows": rows}, SOURCE), since=foundry.START)

        _announce("4. Would it have paid? The last eight weeks again, planned morning by morning.")
        say(*replay_view(replay_folder(Path(scratch), foundry.REPLAY_FROM, None)[1]))
    _announce("Done. To go on: `fabstaff example my-fab`, then `fabstaff up my-fab`.")


def _announce(step: str) -> None:
    say("", step, "", style="bold cyan")
