"""A graph of any size with the same local structure, generated a block at a time.

Each block has 10,000 vertices and 100,000 edges. Its communities have 20 to 100 members, and a tenth of the
vertices are in two. The edges that are in no community go anywhere in the graph. Degrees follow a power law
that is cut off at the same place at every size. Labels are a random permutation.
"""

from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.csv

BLOCK_VERTICES = 10_000
BLOCK_EDGES = 100_000

_INTERNAL_DRAWS = 100_000  # with repeats dropped, about four fifths of the edges
_OVERLAPPING = 1_000
_SIZES = np.arange(20, 101)
# Quantiles of a power law with exponent 2.5.
_ACTIVITY = ((np.arange(BLOCK_VERTICES) + 1) / BLOCK_VERTICES) ** (-1 / 1.5)


class PlantedGraph:
    def __init__(self, edges: int, seed: int = 0) -> None:
        self._seed = seed
        self._blocks = max(round(edges / BLOCK_EDGES), 1)
        self._labels = np.random.default_rng(seed).permutation(self._blocks * BLOCK_VERTICES)

    def write(self, path: Path) -> None:
        """An edge list, block after block, in random order inside each."""
        schema = pa.schema({"tail": pa.int64(), "head": pa.int64()})
        options = pyarrow.csv.WriteOptions(include_header=False, delimiter=" ")
        with pyarrow.csv.CSVWriter(path, schema, write_options=options) as writer:
            for block in range(self._blocks):
                writer.write(pa.table(list(self._labels[self._edges(block)]), schema))

    def cases(self, count: int, seed: int) -> list[tuple[list[str], set[str]]]:
        """Three random seeds from each of `count` random communities, with that community."""
        rng = np.random.default_rng([self._seed, seed])
        cases = []
        for block, wanted in enumerate(rng.multinomial(count, [1 / self._blocks] * self._blocks)):
            members, bounds = self._communities(block) if wanted else ((), ())
            for at in rng.integers(len(bounds) - 1, size=wanted):
                vertices = block * BLOCK_VERTICES + np.unique(members[bounds[at] : bounds[at + 1]])
                labels = self._labels[rng.permutation(vertices)].astype(str).tolist()
                cases.append((labels[:3], set(labels)))
        return [cases[at] for at in rng.permutation(count)]

    def _communities(self, block: int) -> tuple[np.ndarray, np.ndarray]:
        """The members of all communities end to end, and the bounds that part them."""
        rng = np.random.default_rng([self._seed, block, 1])
        twice = rng.choice(BLOCK_VERTICES, _OVERLAPPING, replace=False)
        members = rng.permutation(np.append(np.arange(BLOCK_VERTICES), twice))
        ends = np.cumsum(rng.choice(_SIZES, len(members) // _SIZES[0], p=1 / _SIZES / np.sum(1 / _SIZES)))
        return members, np.concatenate(([0], ends[ends <= len(members) - _SIZES[0]], [len(members)]))

    def _edges(self, block: int) -> np.ndarray:
        rng = np.random.default_rng([self._seed, block, 2])
        members, bounds = self._communities(block)
        # Inside a community no degree can pass its size, so activity counts for less there.
        urn = np.repeat(np.arange(len(members)), np.rint(4 * np.sqrt(_ACTIVITY[members])).astype(int))
        urn_bounds = np.searchsorted(urn, bounds)
        firsts = rng.integers(len(urn), size=_INTERNAL_DRAWS)
        community = np.repeat(np.arange(len(bounds) - 1), np.diff(urn_bounds))[firsts]
        seconds = rng.integers(urn_bounds[community], urn_bounds[community + 1])
        tails, heads = members[urn[firsts]], members[urn[seconds]]
        pairs = np.sort(
            (np.minimum(tails, heads) * BLOCK_VERTICES + np.maximum(tails, heads))[tails != heads]
        )
        pairs = pairs[np.diff(pairs, prepend=-1) > 0]  # several times quicker than np.unique
        internal = np.stack(np.divmod(pairs, BLOCK_VERTICES)) + block * BLOCK_VERTICES
        external = rng.choice(BLOCK_VERTICES, (2, BLOCK_EDGES - len(pairs)), p=_ACTIVITY / _ACTIVITY.sum())
        external[0] += block * BLOCK_VERTICES
        external[1] += rng.integers(self._blocks, size=external.shape[1]) * BLOCK_VERTICES
        return np.hstack((internal, external))[:, rng.permutation(BLOCK_EDGES)]
