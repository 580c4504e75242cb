"""A profile: what calibration learnt about one graph, as a small JSON file."""

import json
import os
import re
import secrets
from collections.abc import Collection
from pathlib import Path
from typing import Any

from graphstore.errors import InputError
from lemon.errors import ProfileError, RequestError, shown
from lemon.request.options import RULES, Options, unknown_name
from lemon.request.profile import FORMAT_VERSION, Fitted, Named, Network

_FIELDS = ("format_version", "graph_version", "options", "ranking", "boundary", "networks")
_OF_REQUESTS = ("size", "exclude", "only", "explain", "subgraph", "mode", "preset")
_OPTIONS = [name for name in RULES if name not in _OF_REQUESTS]
_MOST_CHARACTERS = 1 << 18
_MOST_WEIGHT = 1e6
_MOST_UNITS = 256


class Profile(Fitted):
    """Defaults for one graph, for the default preset. Make one with `lemon-worker calibrate`.

    Only `load` and `save` are public.
    """

    __slots__ = ()

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Profile":
        """Raises `ProfileError`, naming the cause, if the file is missing, malformed or too new."""
        try:
            return _from_document(json.loads(_read(Path(path)), parse_float=_number))
        except json.JSONDecodeError as error:
            raise ProfileError(f"{path} is not a profile: it is not JSON ({error})") from None
        except RecursionError:
            raise ProfileError(f"{path} is not a profile: it is nested too deeply") from None
        except (InputError, OSError) as error:
            raise ProfileError(f"cannot read the profile: {error}") from None
        except (RequestError, ValueError) as error:
            raise ProfileError(f"{path} is not a usable profile: {error}") from None

    def save(self, path: str | os.PathLike[str]) -> None:
        """The file appears whole or not at all."""
        ranking, boundary = (None if part is None else dict(part) for part in (self.ranking, self.boundary))
        values = [self.format_version, self.graph_version, self.options.given(), ranking, boundary]
        if self.format_version > 1:
            values.append({name: dict(rows) for name, rows in self.networks})
        text = json.dumps(dict(zip(_FIELDS, values, strict=False)), indent=2)
        text = re.sub(r"\[\n[^\]]*\]", lambda row: json.dumps(json.loads(row[0])), text)  # each on one line
        target = Path(path)
        draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")
        try:
            draft.write_text(text + "\n")
            draft.replace(target)
        except OSError as error:
            raise ProfileError(f"cannot write {path}: {error.strerror}") from None
        finally:
            draft.unlink(missing_ok=True)


def _read(path: Path) -> str:
    from graphstore.readers.text import text_lines

    text = ""
    for _, line in text_lines(path):
        text += line + "\n"
        if len(text) > _MOST_CHARACTERS:
            raise ValueError(f"it is longer than {_MOST_CHARACTERS} characters")
    return text


def _number(text: str) -> float:
    """Some programs write every number with a point."""
    return int(value) if (value := float(text)).is_integer() else value


def _from_document(document: Any) -> Profile:
    from lemon.guided.boundary_terms import BOUNDARY_TERMS  # not sooner, since it imports numba
    from lemon.guided.constants import RANKING, ROWS

    version = document.get("format_version") if isinstance(document, dict) else None
    if type(version) is not int or version < 1:
        raise ValueError("it has no format_version that is a whole number; `calibrate` writes one")
    if version > FORMAT_VERSION:
        raise ValueError(
            f"its format version is {shown(version)}, newer than this release reads ({FORMAT_VERSION}); "
            "upgrade lemon-worker"
        )
    _check_names("field", document, _FIELDS[:-1] if version == 1 else _FIELDS)
    options, graph_version, networks = map(document.get, ("options", "graph_version", "networks"))
    if options is not None:
        _check_names("option", options, _OPTIONS)
    if networks is not None:
        _check_names("network", networks, ROWS)
    return Profile(
        Options.of(options or {}),
        _numbers("ranking constant", document.get("ranking"), RANKING, 0, 10),
        _numbers("boundary term", document.get("boundary"), BOUNDARY_TERMS, -_MOST_WEIGHT, _MOST_WEIGHT),
        None if graph_version is None else str(graph_version),
        tuple((name, _network(name, rows, ROWS[name])) for name, rows in (networks or {}).items()),
        version,
    )


def _numbers(what: str, given: Any, known: Collection[str], least: float, most: float) -> Named | None:
    if given is None:
        return None
    _check_names(what, given, known)
    for name, value in given.items():
        _check_number(name, value, least, most)
    return tuple((name, float(given[name])) for name in known if name in given)


def _network(network: str, rows: Any, known: Collection[str]) -> Network:
    _check_names(f"row of the network {network}", rows, known)
    first: Any = next(iter(rows.values()), None)
    for name, row in rows.items():
        if not (isinstance(row, list) and 0 < len(row) <= _MOST_UNITS and len(row) == len(first)):
            raise ValueError(
                f"the rows of {network} must be lists of one length, from 1 to {_MOST_UNITS}; see {name}"
            )
        for value in row:
            _check_number(f"each weight of {name} in {network}", value, -_MOST_WEIGHT, _MOST_WEIGHT)
    return tuple((name, tuple(map(float, rows[name]))) for name in known if name in rows)


def _check_number(name: str, value: Any, least: float, most: float) -> None:
    if type(value) not in (int, float) or not least <= value <= most:
        raise ValueError(f"{name} must be a number from {least:g} to {most:g}, not {shown(value)}")


def _check_names(what: str, given: Any, known: Collection[str]) -> None:
    if not isinstance(given, dict):
        raise ValueError(f"expected an object with a value for each {what}, not {shown(given)}")
    for name in given:
        if name not in known:
            raise ValueError(unknown_name(what, name, known))
