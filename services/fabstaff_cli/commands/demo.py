"""The commands for a first look."""

from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated

import typer

from fabstaff.errors import InputError
from fabstaff.events.inputs import MixChanged, OperatorLeft
from fabstaff.files.folder import FabFolder
from fabstaff.streams.connection import RedisLocator
from fabstaff_cli.commands.roster import send_change
from fabstaff_cli.example import foundry
from fabstaff_cli.runtime.connect import connect
from fabstaff_cli.runtime.embedded import embedded_server
from fabstaff_cli.runtime.loading import SOURCE, load_folder
from fabstaff_cli.runtime.processes import Services, stop_on_sigterm
from fabstaff_cli.views.plan import forecast_view, plan_view
from fabstaff_cli.views.terminal import say

_LEAVER = "00104"
_NEW_MIX = {"logic": 2, "power": 9}


def demo() -> None:
    """Run the whole system on an example fab, with no set-up."""
    stop_on_sigterm()
    with (
        TemporaryDirectory(prefix="fabstaff-") as scratch,
        embedded_server(Path(scratch, "server")) as url,
        Services(url, log_level="warning") as services,
        connect(RedisLocator(url), foundry.NAME) as client,
    ):
        _announce("1. Estimator, planner and notifier start, and six weeks of moves go in.")
        services.keep_running(foundry.NAME)
        foundry.write(Path(scratch))
        loaded = load_folder(client, FabFolder(Path(scratch)), timeout=60)
        assert loaded.plan
        say(*forecast_view(loaded.forecast), "", *plan_view(loaded.plan))

        _announce(f"2. Operator {_LEAVER} leaves.")
        send_change(client, OperatorLeft.of({"operator": _LEAVER}, SOURCE))

        shifts = (f"{p} from {foundry.MIX[p]} to {lots}" for p, lots in _NEW_MIX.items())
        _announce(f"3. The mix shifts: {', '.join(shifts)} lots a day.")
        rows = [
            {"from": foundry.START, "product": product, "lots_per_day": lots}
            for product, lots in _NEW_MIX.items()
        ]
        send_change(client, MixChanged.of({"rows": rows}, SOURCE))
    _announce("Done. To go on: `fabstaff example my-fab`, then `fabstaff up my-fab`.")


def example(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder.")],
) -> None:
    """Write the demo's fab folder, to try things on or to fill with your own data."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if any(folder.iterdir()):
            raise InputError(f"{folder} is not empty. Name a new folder.")
        foundry.write(folder)
    except OSError as error:
        raise InputError(f"cannot write to {folder}: {error.strerror}") from None
    say(f"Wrote {folder}. Try `fabstaff plan {folder}`.")


def _announce(step: str) -> None:
    say("", step, "", style="bold cyan")
