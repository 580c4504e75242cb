"""Test cases: a known community, and seeds drawn from it."""

import random
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from graphstore import InputError
from graphstore.graph import Graph
from lemon.evaluation.names import SEED_COUNT
from lemon.evaluation.seeding import pick_seeds
from lemon.request.limits import MAX_SEEDS


class Case(NamedTuple):
    """`community` counts from 1, in the order of the file of communities."""

    community: int
    seeds: tuple[str, ...]
    truth: frozenset[str]


def within_graph(graph: Graph, communities: Iterable[Iterable[str]]) -> list[frozenset[str]]:
    """Each community without the members that the graph lacks, which no method could find."""
    with graph.lock:
        return [frozenset(filter(graph.adapter.locate, members)) for members in communities]


def draw_cases(
    graph: Graph,
    communities: Sequence[frozenset[str]],
    count: int,
    *,
    seeding: str = "random",
    seed_count: int = SEED_COUNT,
    seed_ratio: float | None = None,
    least_size: int = 1,
    random_seed: int = 0,
) -> list[Case]:
    """Draw communities at random, with replacement, and seeds from each.

    Only those take part that have `least_size` members or more, and more members than seeds. `seed_ratio`,
    a share of the members, overrules `seed_count`. Every seeding meets the same communities, but that
    `triangle`, which always picks three seeds, replaces one without a triangle. Raises `InputError` if no
    community will do.
    """

    def seeds_for(size: int) -> int:
        if seeding == "triangle":
            return 3
        return seed_count if seed_ratio is None else min(max(1, round(seed_ratio * size)), MAX_SEEDS)

    sizes = [len(members) for members in communities]
    eligible = [at for at, size in enumerate(sizes) if size >= least_size and size > seeds_for(size)]
    if not eligible:
        needed = f"{least_size} or more members and " if least_size > 1 else ""
        raise InputError(
            f"no community has {needed}more members than seeds; "
            f"the largest has {max(sizes, default=0)} in the graph"
        )
    rng = random.Random(random_seed)
    cases, remaining = [], set(eligible)
    for at in rng.choices(eligible, k=count):
        while True:
            if at in remaining:
                seeds = pick_seeds(graph, sorted(communities[at]), seeds_for(sizes[at]), seeding, rng)
                if seeds:
                    break
                remaining.remove(at)
            if not remaining:
                raise InputError("no community of that size has a triangle to seed from")
            at = rng.choice(eligible)
        cases.append(Case(at + 1, tuple(seeds), communities[at]))
    return cases
