"""A profile: what calibration learnt about one graph, as a small JSON file."""

import json
import os
import secrets
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from graphstore import InputError
from lemon.errors import ProfileError, RequestError, shown
from lemon.options import NO_OPTIONS, RULES, Options, unknown_name
from lemon.terms import WEIGHTS

FORMAT_VERSION = 1

_FIELDS = ("format_version", "graph_version", "options", "boundary")
_OPTIONS = [name for name in RULES if name not in ("size", "exclude", "mode", "preset")]
_MOST_CHARACTERS = 1 << 16
_GREATEST_WEIGHT = 1e6


@dataclass(frozen=True, slots=True)
class Profile:
    """Defaults for one graph, for the default preset. Make one with `lemon-worker calibrate`.

    Only `load` and `save` are public. `boundary` has a weight for each of `terms.WEIGHTS`, or is None for
    the default rule. `graph_version` is a note of what it was fitted to: it serves later graphs too.
    """

    options: Options = NO_OPTIONS
    boundary: tuple[float, ...] | None = None
    graph_version: str | None = None

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Profile":
        """Raises `ProfileError`, naming the cause, if the file is missing, malformed or too new."""
        try:
            return _from_document(json.loads(_read(Path(path))))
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
        boundary = None if self.boundary is None else dict(zip(WEIGHTS, self.boundary, strict=True))
        values = (FORMAT_VERSION, self.graph_version, self.options.given(), boundary)
        target = Path(path)
        draft = target.with_name(f".{target.name}.{secrets.token_hex(4)}.tmp")
        try:
            draft.write_text(json.dumps(dict(zip(_FIELDS, values, strict=True)), indent=2) + "\n")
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


def _from_document(document: Any) -> Profile:
    version = document.get("format_version") if isinstance(document, dict) else None
    if type(version) is not int or version < 1:
        raise ValueError("it has no format_version; `lemon-worker calibrate` writes a profile")
    if version > FORMAT_VERSION:
        raise ValueError(
            f"its format version is {shown(version)}, newer than this release reads ({FORMAT_VERSION}); "
            "upgrade lemon-worker"
        )
    _check_names("field", document, _FIELDS)
    options, boundary = document.get("options"), document.get("boundary")
    if options is not None:
        _check_names("option", options, _OPTIONS)
    if boundary is not None:
        _check_names("boundary term", boundary, list(WEIGHTS))
        for name, weight in boundary.items():
            if type(weight) not in (int, float) or not abs(weight) <= _GREATEST_WEIGHT:
                raise ValueError(f"the weight of {name} must be a number of modest size, not {shown(weight)}")
        boundary = tuple(float(boundary.get(name, 0)) for name in WEIGHTS)
    graph_version = document.get("graph_version")
    return Profile(Options.of(options or {}), boundary, None if graph_version is None else str(graph_version))


def _check_names(what: str, given: Any, known: list[str] | tuple[str, ...]) -> None:
    if not isinstance(given, dict):
        raise ValueError(f"expected an object with a value for each {what}, not {shown(given)}")
    for name in given:
        if name not in known:
            raise ValueError(unknown_name(what, name, known))
