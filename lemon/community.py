"""An answer."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from lemon import notebook

STOP_REASONS = (
    "conductance_rose",  # a round did not lower the conductance
    "max_rounds",  # no more rounds were allowed
    "no_new_seeds",  # reseeding would not have enlarged the seeds
    "component_exhausted",  # the community is all that the seeds can reach
    "work_limit",  # going on would have passed a limit on work
)


@dataclass(frozen=True, slots=True)
class Reason:
    """Why a vertex is a member.

    `hops` is its distance from the nearest seed, and `via` its strongest neighbour one hop nearer, or None
    for a seed. Of its `degree` edges, `links` lead into the community.
    """

    hops: int | None
    links: int
    degree: int
    via: Any


@dataclass(frozen=True, slots=True)
class Subgraph:
    """What is needed to draw a community. `vertices` are its members, and then its carriers.

    An edge is two places in that list and a weight. Unless it is `complete`, some of them are left out.
    """

    vertices: list[Any]
    edges: list[tuple[int, int, float]]
    complete: bool


REASON_COLUMNS = tuple(each.name for each in fields(Reason))


@dataclass(frozen=True, slots=True)
class Community:
    """`members` are best first, and `scores` run beside them, from 1 (a seed) down to 0.

    `conductance` is cut / min(volume, volume of the rest) in the whole graph, and 0 where nothing is cut.
    `unknown_seeds` are those that the graph lacks, in the order of their text.
    `confidence` is the F1 to expect, from 0 to 1, or None with `preset="paper"`.
    `doubtful_seeds` do not seem to belong with the others. They are members, but brought in nobody.
    `reasons` run beside the members with `explain=True`, and are None without it.
    `edge_offsets` are those of a worker's live graph, and otherwise None.
    `at_max_size` is whether the community probably goes on past `max_size`, or None with `preset="paper"`.
    `seeds` are those from which it grew, if it is one of `groups`, and otherwise None.
    `subgraph` is there with `subgraph=True`, and None without it.
    """

    members: list[Any]
    scores: list[float]
    conductance: float
    rounds: int
    stop_reason: str
    unknown_seeds: list[Any]
    confidence: float | None = None
    doubtful_seeds: list[Any] = field(default_factory=list)
    reasons: list[Reason] | None = None
    edge_offsets: dict[str, int] | None = field(default=None, compare=False)
    at_max_size: bool | None = None
    seeds: list[Any] | None = None
    subgraph: Subgraph | None = None

    def _repr_html_(self) -> str:
        size = len(self.members)
        columns: dict[str, Sequence[object]] = {
            "rank": range(1, size + 1),
            "member": self.members,
            "score": self.scores,
        }
        if self.reasons:
            columns |= {name: [getattr(each, name) for each in self.reasons] for name in REASON_COLUMNS}
        seeds = {"doubtful": self.doubtful_seeds, "unknown": self.unknown_seeds}
        return notebook.as_html(notebook.headline(size, self.conductance, self.confidence), seeds, columns)
