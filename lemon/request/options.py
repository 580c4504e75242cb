"""The options of a request, defined once: JSON fields, keyword arguments and flags all come from here."""

import difflib
import math
import numbers
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass
from decimal import Decimal
from types import SimpleNamespace
from typing import Annotated, Any, Literal, TypedDict, Unpack, get_args

from lemon.errors import InvalidRequest, LimitExceeded, shown
from lemon.request import limits

_PLAIN_LABELS = frozenset({str, int})


@dataclass(frozen=True, slots=True)
class Rule:
    """What an option means and takes. `least` and `most` bound an integer; `most` also a list's length."""

    kind: Literal["integer", "fraction", "boolean", "choice", "labels", "prefixes"]
    help: str
    least: int = 1
    most: int = 0
    choices: tuple[str, ...] = ()
    clamps: bool = False  # an integer past `most` counts as `most`, rather than be refused


Preset = Literal["default", "paper"]
Mode = Literal["community", "memberships", "hierarchy", "groups"]


def _integer(help: str, most: int, least: int = 1) -> Rule:
    return Rule("integer", help, least, most)


class Keywords(TypedDict, total=False):
    """The options that the library takes as keyword arguments. None means absent."""

    min_size: Annotated[int | None, _integer("Least size of the community.", limits.MAX_SIZE)]
    max_size: Annotated[int | None, _integer("Greatest size of the community.", limits.MAX_SIZE)]
    size: Annotated[int | None, _integer("Return exactly this many members.", limits.MAX_SIZE)]
    typical_size: Annotated[
        int | None,
        Rule(
            "integer",
            "Roughly how many members to expect: a guide, not a bound.",
            most=limits.MAX_SIZE,
            clamps=True,
        ),
    ]
    exclude: Annotated[
        Iterable[Hashable] | None,
        Rule("labels", "Vertices known to be outside; they steer the search away.", most=limits.MAX_EXCLUDED),
    ]
    only: Annotated[
        Iterable[str] | None,
        Rule(
            "prefixes",
            "Return and count only vertices whose labels start like this; the others still carry the walk.",
            most=limits.MAX_PREFIXES,
        ),
    ]
    explain: Annotated[bool | None, Rule("boolean", "Give a reason beside each member.")]
    subgraph: Annotated[bool | None, Rule("boolean", "Add the edges inside each community, to draw it.")]
    preset: Annotated[
        Preset | None,
        Rule("choice", "Our best method (the default), or the published one.", choices=get_args(Preset)),
    ]
    weight_power: Annotated[
        float | None,
        Rule("fraction", "Raise each weight to this power: 1 takes weights as they are, and 0 ignores them."),
    ]
    walk_steps: Annotated[
        int | None, _integer("Steps of the walk before the subspace (k).", limits.MAX_WALK_STEPS, least=0)
    ]
    dimensions: Annotated[
        int | None, _integer("Dimensions of the local spectral subspace (l).", limits.MAX_DIMENSIONS)
    ]
    expansion_step: Annotated[
        int | None, _integer("Seeds added in each round of reseeding (s).", limits.MAX_SIZE)
    ]
    sample_size: Annotated[int | None, _integer("Vertices sampled around the seeds.", limits.MAX_SAMPLE_SIZE)]
    degree_weighted: Annotated[
        bool | None, Rule("boolean", "Start the walk in proportion to each seed's degree.")
    ]
    connect_seeds: Annotated[
        bool | None,
        Rule("boolean", "Add the vertices on shortest paths of length 3 or less between the seeds."),
    ]


class Fields(Keywords, total=False):
    """Those of a request message. In the library, each mode is a function instead."""

    mode: Annotated[
        Mode | None,
        Rule(
            "choice",
            "One community (the default), each community of one vertex, nested communities, "
            "or one for each group among the seeds.",
            choices=get_args(Mode),
        ),
    ]


RULES: dict[str, Rule] = {name: get_args(hint)[1] for name, hint in Fields.__annotations__.items()}


class Options(SimpleNamespace):
    """Checked options, an attribute each, which never change. Where one is None, a default decides."""

    def __init__(self, /, **values: Unpack[Fields]) -> None:
        for name in values:
            if name not in RULES:
                raise InvalidRequest(unknown_name("option", name, RULES))
        for name, rule in RULES.items():
            value = values.get(name)
            setattr(self, name, None if value is None else _checked(name, rule, value))
        for low, high in (("min_size", "max_size"), ("min_size", "size"), ("size", "max_size")):
            least, most = getattr(self, low), getattr(self, high)
            if least is not None and most is not None and least > most:
                raise InvalidRequest(f"{low} ({least}) is greater than {high} ({most})")

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(vars(self).values()))

    @classmethod
    def of(cls, values: Mapping[str, Any]) -> "Options":
        """Options from names and values of any kind."""
        return cls(**values) if values else NO_OPTIONS

    def given(self) -> dict[str, Any]:
        """The options that are not absent."""
        return {name: value for name in RULES if (value := getattr(self, name)) is not None}

    def over(self, defaults: "Options") -> "Options":
        """These options with their gaps filled from `defaults`, whose sizes give way to ours."""
        if defaults is NO_OPTIONS or self is NO_OPTIONS:
            return self if defaults is NO_OPTIONS else defaults
        merged = defaults.given()
        if self.size is not None:
            merged |= {"min_size": None, "max_size": None}
        if self.min_size is not None or self.max_size is not None:
            merged["size"] = None
        if self.min_size is not None and (defaults.max_size or self.min_size) < self.min_size:
            merged["max_size"] = None
        if self.max_size is not None and (defaults.min_size or self.max_size) > self.max_size:
            merged["min_size"] = None
        return Options(**(merged | self.given()))


class WholeFloat(int):
    """A label that came as 7.0. A store has it as 7, or else as 7.0."""


def unknown_name(what: str, name: str, known: Collection[str]) -> str:
    """A message that names an unknown field or option, and the nearest known one."""
    nearest = difflib.get_close_matches(name[:100].lower(), known, n=1, cutoff=0)[0]
    return f"unknown {what} {shown(name)}; the nearest known one is {nearest!r}"


def checked_labels(name: str, labels: Any, most: int) -> tuple[Hashable, ...]:
    """A collection of labels without its repeats, and without the gaps of a column of floats."""
    if type(labels) not in (list, tuple):
        _check_is_a_list(name, labels)
    try:
        distinct = tuple(dict.fromkeys(labels))
    except TypeError as error:
        raise InvalidRequest(f"{name} must hold the labels of vertices: {error}") from None
    if kinds := set(map(type, distinct)) - _PLAIN_LABELS:
        if any(kind.__name__ == "bool" for kind in kinds):  # numpy's too; True would be vertex 1
            raise InvalidRequest(f"{name} must hold the labels of vertices, not a mask of true and false")
        distinct = tuple(dict.fromkeys(label for each in distinct for label in _as_meant(name, each)))
    if len(distinct) > most:
        raise LimitExceeded(f"{name} has {len(distinct)} vertices; the limit is {most}")
    return distinct


def _check_is_a_list(name: str, labels: Any) -> None:
    """A frame would give its columns, and a dictionary its keys."""
    if hasattr(labels, "columns"):
        raise InvalidRequest(f"{name} must be a list of vertices, not a table; pass one of its columns")
    if isinstance(labels, dict) and not all(each is None or each is True for each in labels.values()):
        raise InvalidRequest(f"{name} must be a list of vertices, not a mapping; pass its keys or its values")
    if isinstance(labels, str | bytes) or not isinstance(labels, Iterable):
        raise InvalidRequest(f"{name} must be a list of vertices, not {shown(labels)}")


def _as_meant(name: str, label: Any) -> list[Hashable]:
    """pandas makes floats of whole numbers in a column with a gap. Empty for such a gap."""
    label = label.as_py() if hasattr(label, "as_py") else label  # Arrow's scalars
    if issubclass(type(label), numbers.Rational) or not issubclass(type(label), numbers.Real | Decimal):
        return [] if label is None or type(label).__name__ == "NAType" else [label]
    if math.isnan(label):
        return []
    if math.isinf(label) or label != int(label):
        return [label]
    if not isinstance(label, Decimal) and label + 1 - label != 1:
        raise InvalidRequest(f"{name} has the float {label}, which is a rounded id; pass integers or strings")
    return [WholeFloat(label)]


def _checked_prefixes(name: str, value: Any, most: int) -> tuple[str, ...]:
    is_list = isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)
    prefixes = list(value) if is_list else []
    if not is_list or not all(isinstance(prefix, str) for prefix in prefixes):
        raise InvalidRequest(f'{name} must be a list of strings, such as ["acct:"], not {shown(value)}')
    if len(distinct := set(prefixes)) > most:
        raise LimitExceeded(f"{name} has {len(distinct)} prefixes; the limit is {most}")
    return tuple(sorted(distinct))


def _checked(name: str, rule: Rule, value: Any) -> Any:
    if rule.kind == "labels":
        return checked_labels(name, value, rule.most)
    if rule.kind == "prefixes":
        return _checked_prefixes(name, value, rule.most)
    if rule.kind == "choice":
        if not isinstance(value, str) or value not in rule.choices:
            raise InvalidRequest(f"{name} must be one of {', '.join(rule.choices)}, not {shown(value)}")
        return value
    if rule.kind == "boolean":
        if not isinstance(value, bool):
            raise InvalidRequest(f"{name} must be true or false, not {shown(value)}")
        return value
    if rule.kind == "fraction":
        if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 <= value <= 1:  # type: ignore[operator]
            raise InvalidRequest(f"{name} must be a number from 0 to 1, not {shown(value)}")
        return abs(float(value))  # no negative zero
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < rule.least:
        raise InvalidRequest(f"{name} must be an integer of at least {rule.least}, not {shown(value)}")
    if int(value) > rule.most and not rule.clamps:
        raise LimitExceeded(f"{name} is {shown(value)}; the limit is {rule.most}")
    return min(int(value), rule.most)


NO_OPTIONS = Options()
