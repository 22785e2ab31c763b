"""Logging to stderr: as text on a terminal, and otherwise as one JSON object a line."""

import logging
import sys

import structlog
from structlog.typing import EventDict, Processor, WrappedLogger

from fabstaff_cli.settings import Settings


def configure_logs(settings: Settings) -> None:
    terminal = sys.stderr.isatty()
    as_text = settings.log_format == "text" or (settings.log_format == "auto" and terminal)
    renderer: Processor = (
        structlog.dev.ConsoleRenderer(colors=terminal)
        if as_text
        else structlog.processors.JSONRenderer(ensure_ascii=False)
    )
    context: list[Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
    ]
    structlog.configure(
        processors=[*context, structlog.processors.format_exc_info, renderer],
        wrapper_class=structlog.make_filtering_bound_logger(settings.log_level),
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
        cache_logger_on_first_use=True,
    )
    libraries = logging.StreamHandler()
    libraries.setFormatter(
        structlog.stdlib.ProcessorFormatter(renderer, foreign_pre_chain=[*context, _error_in_short])
    )
    logging.basicConfig(level=logging.WARNING, handlers=[libraries])


def _error_in_short(_logger: WrappedLogger, _level: str, record: EventDict) -> EventDict:
    """A record without its traceback, which a library may log for each lost connection."""
    if failure := record.pop("exc_info", None):
        record["reason"] = repr(failure[1])
    return record
