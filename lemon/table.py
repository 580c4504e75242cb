"""Communities as a table with a row for each member."""

import numbers
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from lemon.community import REASON_COLUMNS, Community
from lemon.errors import RequestError

COLUMNS = ("id", "community", "rank", "member", "score", "confidence")


def member_rows(request_id: object, communities: Iterable[Community]) -> Iterator[tuple[Any, ...]]:
    """The cells of `COLUMNS` and `REASON_COLUMNS`, with None where one has no value. Counts start at 1."""
    for number, community in enumerate(communities, 1):
        for at, (member, score) in enumerate(zip(community.members, community.scores, strict=True)):
            reason = community.reasons[at] if community.reasons else None
            why = (getattr(reason, name, None) for name in REASON_COLUMNS)
            yield request_id, number, at + 1, member, score, community.confidence, *why


def to_table(found: Community | Iterable[Community | Sequence[Community] | RequestError]) -> Any:
    """A `pyarrow.Table` of one answer or of a list of answers, without the errors among them.

    `id` is an answer's index in the list. An answer is a community, or a list of them as from `memberships`.
    """
    import pyarrow as pa

    rows: list[tuple[Any, ...]] = []
    for index, answer in enumerate([found] if isinstance(found, Community | RequestError) else found):
        if isinstance(answer, RequestError):
            continue
        communities: Sequence[Any] = answer if isinstance(answer, list | tuple) else [answer]
        if not all(isinstance(each, Community) for each in communities):
            raise TypeError(f"to_table takes communities, and item {index} is a {type(answer).__name__}")
        rows += member_rows(index, communities)
    cells = {name: [row[at] for row in rows] for at, name in enumerate((*COLUMNS, *REASON_COLUMNS))}
    labels = [label for label in cells["member"] + cells["via"] if label is not None]
    are_numbers = bool(labels) and all(map(_is_int64, labels))
    kinds = dict.fromkeys(cells, pa.int64()) | dict.fromkeys(("score", "confidence"), pa.float64())
    for name in () if are_numbers else ("member", "via"):
        kinds[name], cells[name] = (
            pa.string(),
            [None if each is None else _text(each) for each in cells[name]],
        )
    is_explained = any(degree is not None for degree in cells["degree"])
    return pa.table(
        {name: pa.array(cells[name], kinds[name]) for name in (cells if is_explained else COLUMNS)}
    )


def _is_int64(label: object) -> bool:
    """NumPy's integers count, and booleans do not."""
    return (
        isinstance(label, numbers.Integral) and not isinstance(label, bool) and int(label).bit_length() < 64
    )


def _text(label: object) -> str:
    """Arrow refuses a lone surrogate, so that is written as its escape."""
    return str(label).encode(errors="backslashreplace").decode()
