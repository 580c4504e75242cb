"""Logs on standard error: a JSON object a line, or readable lines on a terminal."""

import json
import logging
import sys
import threading
from collections import Counter
from datetime import UTC, datetime
from typing import Any

from lemon.printable import printable

READY = "ready"  # the `event` of the line with which a worker begins to read requests

_STANDARD_FIELDS = vars(logging.makeLogRecord({})).keys() | {"message", "asctime"}

Kind = tuple[str, int, str | None]  # the place in the source, and the error code of a request


def configure(level: str, style: str) -> None:
    """`style` is json, text, or auto, which is text on a terminal."""
    readable = style == "text" or (style == "auto" and sys.stderr.isatty())
    handler = BoundedHandler()
    handler.setFormatter(_TextFormatter() if readable else _JsonFormatter())
    logging.basicConfig(level=level.upper(), handlers=[handler], force=True)
    logging.getLogger("numba").setLevel(logging.WARNING)
    logging.captureWarnings(True)


class BoundedHandler(logging.StreamHandler):  # type: ignore[type-arg]
    """Of each kind of warning or error, it writes so many in a spell, and then says how many it left out."""

    def __init__(self, most: int = 10, spell_seconds: float = 10) -> None:
        super().__init__()
        self._most = most
        self._spell_seconds = spell_seconds
        self._counts: Counter[Kind] = Counter()
        self._last_left_out: dict[Kind, tuple[int, str]] = {}

    def emit(self, record: logging.LogRecord) -> None:
        if logging.WARNING <= record.levelno <= logging.ERROR:
            if not self._counts:
                timer = threading.Timer(self._spell_seconds, self._end_spell)
                timer.daemon = True
                timer.start()
            kind = record.pathname, record.lineno, getattr(record, "code", None)
            self._counts[kind] += 1
            if self._counts[kind] > self._most:
                self._last_left_out[kind] = record.levelno, record.getMessage()
                return
        super().emit(record)

    def close(self) -> None:
        self._end_spell()
        super().close()

    def _end_spell(self) -> None:
        self.acquire()
        try:
            for kind, (level, last) in self._last_left_out.items():
                count = self._counts[kind] - self._most
                text = f"{count} more lines like this one were left out: {last}"
                facts = {
                    "msg": text,
                    "levelno": level,
                    "levelname": logging.getLevelName(level),
                    "left_out": count,
                }
                super().emit(logging.makeLogRecord(facts))
            self._counts.clear()
            self._last_left_out.clear()
        finally:
            self.release()


def _extra_fields(record: logging.LogRecord) -> dict[str, Any]:
    return {name: value for name, value in vars(record).items() if name not in _STANDARD_FIELDS}


class _JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        entry = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "message": record.getMessage(),
            **_extra_fields(record),
        }
        if record.exc_info:
            entry["traceback"] = self.formatException(record.exc_info)
        return json.dumps(entry, default=str)


class _TextFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        fields = "".join(f" {name}={value}" for name, value in _extra_fields(record).items())
        lines = [f"{self.formatTime(record, '%H:%M:%S')} {record.levelname:<7} {record.getMessage()}{fields}"]
        if record.exc_info:
            lines += [f"  {line}" for line in self.formatException(record.exc_info).split("\n")]
        return "\n".join(map(printable, lines))
