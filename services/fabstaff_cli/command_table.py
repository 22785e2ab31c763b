"""The table of commands, from which `fabstaff --help` is printed without importing any of them."""

from typing import NamedTuple


class Listing(NamedTuple):
    """One command's entry in the table."""

    target: str
    """`module:name` in `fabstaff_cli.commands`: a function, or a dict of subcommands by name."""
    summary: str
    """The line in `--help`. A test keeps it equal to the first line of a function's docstring."""


SECTIONS: dict[str, dict[str, Listing]] = {
    "Try it": {
        "demo": Listing("demo:demo", "Run the whole system on an example fab, with no set-up."),
        "example": Listing(
            "example:example", "Write an example fab folder, to try things on or to adapt."
        ),
    },
    "Start from your own files": {
        "init": Listing(
            "init:init", "Draft a fab folder from a move log, or write a small template."
        ),
        "check": Listing(
            "check:check", "Report every problem in a fab folder, and what was understood."
        ),
    },
    "Without a server": {
        "forecast": Listing("offline:forecast", "Forecast each work center's daily demand."),
        "plan": Listing("offline:plan", "Work out staffing levels and who goes where."),
    },
    "Put it to the test": {
        "replay": Listing(
            "replay:replay",
            "Plan each day of the fab's own past, and show what that would have saved.",
        ),
        "backtest": Listing(
            "studies:backtest", "Score the forecast against the fab's own past moves."
        ),
        "simulate": Listing("simulate:simulate", "Simulate the fab's tools and routes."),
        "study": Listing(
            "studies:study", "Plan each of many simulated runs, and see how far the plans differ."
        ),
        "interference": Listing(
            "studies:interference", "Estimate how long tools wait for an operator under the plan."
        ),
    },
    "Run the system": {
        "up": Listing("up:up", "Run all the services and the web page until Ctrl-C."),
        "serve": Listing("serve:serve", "Run one service for one fab, until Ctrl-C or SIGTERM."),
        "health": Listing("health:health", "Exit with 0 if a service is running, and 1 if not."),
        "asyncapi": Listing("asyncapi:asyncapi", "Print the AsyncAPI document of the streams."),
    },
    "With the system running": {
        "load": Listing(
            "load:load", "Replace the live settings, roster and mix with those of a fab folder."
        ),
        "show": Listing(
            "show:show",
            "Show the current plan, forecast, shift sheet, skills matrix or arrangements.",
        ),
        "watch": Listing("watch:watch", "Print each diff as it is published, until Ctrl-C."),
        "roster": Listing("roster:COMMANDS", "Send a roster change and show the diff."),
        "mix": Listing("mix:COMMANDS", "Send a change of product mix and show the diff."),
    },
    "Run the floor": {
        "absence": Listing("absence:COMMANDS", "Report, correct, end or cancel an absence."),
        "call": Listing("call:COMMANDS", "List overtime calls, and record what became of each."),
        "decline": Listing(
            "call:decline",
            "Record that an operator has declined overtime, and show whom to call instead.",
        ),
        "swap": Listing(
            "swap:swap", "Let two operators each work one regular shift of the other's."
        ),
        "overtime": Listing(
            "overtime:COMMANDS", "Record overtime, block days for it, or export it for payroll."
        ),
        "training": Listing("training:COMMANDS", "Request, start, complete or cancel a training."),
        "what-if": Listing(
            "what_if:what_if",
            "Show what a leaver, an absence, a pin, a hire, or another mix or cost would do.",
        ),
        "advice": Listing(
            "what_if:advice",
            "Show what one more operator is worth, what depends on one person, and whom to train.",
        ),
    },
    "Keep it running": {
        "status": Listing("admin:status", "Show whether a fab's plans are being kept current."),
        "log": Listing("log:log", "List who changed what, and what each change led to."),
        "backup": Listing("admin:backup", "Write a fab's whole state to a file."),
        "restore": Listing("admin:restore", "Put a fab back as a backup has it."),
        "dead": Listing(
            "dead_letters:COMMANDS", "List, resubmit or discard rejected events (dead letters)."
        ),
        "token": Listing("token:COMMANDS", "Create, list or revoke the gateway's named tokens."),
        "person": Listing("person:COMMANDS", "Export a person's data, or erase a leaver's."),
        "webhook": Listing("admin:WEBHOOK_COMMANDS", "Reset a webhook's place in the diffs."),
    },
}

COMMANDS = {name: listing for section in SECTIONS.values() for name, listing in section.items()}
