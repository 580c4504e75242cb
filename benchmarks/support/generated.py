"""Generated graphs that imitate kinds of real ones, so that the default weights meet more than our few."""

import numpy as np
from scipy import sparse
from scipy.spatial import Delaunay, KDTree

import graphstore
from benchmarks.support.data import MEMBER
from benchmarks.support.synthetic import Planted
from graphstore.adapters.memory import MemoryAdapter
from lemon.calibration.examples import ids_of


def nested_blocks(seed: int) -> Planted:
    """Classes made of tight circles, with hubs and closed triangles: citations, friendships, the web.

    The known communities are the classes or the circles, and some labels are wrong.
    """
    rng = np.random.default_rng([1, seed])
    sizes = sizes_around(rng, spread(rng, 25, 1500), spread(rng, 2, 60), 8000)
    classes = np.repeat(np.arange(len(sizes)), sizes)
    count, circle_size = len(classes), min(spread(rng, 6, 80), sizes.mean() / 2)
    circles = np.cumsum((rng.random(count) < 1 / circle_size) | (np.diff(classes, prepend=-1) > 0))
    pull = pulls(rng, count)
    tails = rng.choice(count, int(count * min(spread(rng, 3, 40), count / 8) / 2), p=pull / pull.sum())
    anywhere = (rng.uniform(0.02, 0.45) * rng.lognormal(0, 0.3, len(sizes)))[classes[tails]]
    in_circle = rng.choice([0, rng.uniform(0.2, 0.9), rng.uniform(0.5, 0.9)])
    heads = np.where(
        rng.random(len(tails)) < anywhere,
        partners(rng, classes // rng.choice([3, 6, 1000]), pull, tails),
        np.where(
            rng.random(len(tails)) < in_circle,
            partners(rng, circles, pull, tails),
            partners(rng, classes, pull, tails),
        ),
    )
    tails, heads = _with_triangles(rng, count, tails, heads, rng.choice([0, 0.2, 0.5]))
    labels = circles if in_circle > 0.55 and rng.random() < 0.4 else classes
    draws, stray_share = rng.random(circles.max() + 1), rng.choice([0, 0.1, 0.25])
    strays = draws < (stray_share if labels is classes else 0)
    labels = np.where(strays[circles], rng.choice(labels, len(strays))[circles], labels)
    return _planted(rng, tails, heads, groups_of(_mislabelled(rng, labels)))


def overlapping_blocks(seed: int) -> Planted:
    """Many small random blocks without inner structure, which share members and stand in much noise."""
    rng = np.random.default_rng([6, seed])
    sizes = sizes_around(rng, spread(rng, 10, 120), spread(rng, 30, 400), 8000)
    blocks = np.repeat(np.arange(len(sizes)), sizes)  # an entry for each membership
    count = int(len(blocks) / rng.uniform(1, 2.2))
    owners = rng.permutation(np.append(np.arange(count), rng.integers(count // 2, size=len(blocks) - count)))
    pull = pulls(rng, count)[owners] / np.bincount(owners)[owners]
    tails = rng.choice(len(blocks), int(count * spread(rng, 7, 25) / 2), p=pull / pull.sum())
    astray = rng.random(len(tails)) < rng.uniform(0.05, 0.45)
    heads = np.where(astray, rng.permutation(tails), partners(rng, blocks, pull, tails))
    return _planted(rng, owners[tails], owners[heads], [owners[group] for group in groups_of(blocks)])


def large_blocks(seed: int) -> Planted:
    """A few sparse blocks about as large as the default `max_size`, or far larger: languages, parties."""
    rng = np.random.default_rng([9, seed])
    sizes = sizes_around(rng, spread(rng, 400, 6000), spread(rng, 2, 14), 16_000)
    blocks = np.repeat(np.arange(len(sizes)), sizes)
    pull = pulls(rng, len(blocks)) ** rng.uniform(0, 1)
    tails = rng.choice(len(blocks), int(len(blocks) * spread(rng, 5, 30) / 2), p=pull / pull.sum())
    astray = rng.random(len(tails)) < spread(rng, 0.01, 0.35)
    heads = np.where(astray, rng.permutation(tails), partners(rng, blocks, pull, tails))
    tails, heads = _with_triangles(rng, len(blocks), tails, heads, rng.choice([0, 0, 0.3]))
    return _planted(rng, tails, heads, groups_of(blocks))


def dense_blocks(seed: int) -> Planted:
    """Cliques or near-cliques of up to hundreds, with few or many edges between them: rings of accounts."""
    rng = np.random.default_rng([7, seed])
    sizes = sizes_around(rng, spread(rng, 15, 400), spread(rng, 3, 40), 2000).clip(max=700)
    firsts, filled = np.cumsum(sizes) - sizes, min(spread(rng, 0.15, 4), 1)
    inner = np.hstack(
        [first + np.array(np.triu_indices(size, 1)) for first, size in zip(firsts, sizes, strict=True)]
    )
    inner = inner[:, rng.random(inner.shape[1]) < filled]
    between = rng.integers(
        sizes.sum(), size=(2, int(spread(rng, len(sizes), 0.3 * inner.shape[1] + len(sizes))))
    )
    return _planted(rng, *np.hstack((inner, between)), np.split(np.arange(sizes.sum()), firsts[1:]))


def neighbours(seed: int) -> Planted:
    """The nearest neighbours of points from classes of a few blobs each: images, documents, cells."""
    rng = np.random.default_rng([2, seed])
    sizes = sizes_around(rng, spread(rng, 15, 900), spread(rng, 3, 40), 5000)
    dimensions, apart = int(spread(rng, 3, 12)), rng.uniform(1.0, 2.8)
    points = []
    for size in sizes:
        blobs = rng.normal(0, rng.uniform(0, 1.3), (rng.integers(1, 5), dimensions))
        noise = rng.normal(size=(size, dimensions)) * rng.lognormal(-0.3, 0.5, dimensions)
        centre = rng.normal(0, apart * len(sizes) ** (1 / dimensions) * 2 / dimensions**0.5, dimensions)
        points.append(centre + rng.choice(blobs, size) + noise)
    nearest = KDTree(every := np.concatenate(points)).query(every, rng.choice([5, 7, 11, 16]))[1]
    tails = np.repeat(np.arange(len(every)), nearest.shape[1])
    return _planted(rng, tails, nearest.ravel(), groups_of(np.repeat(np.arange(len(sizes)), sizes)))


def regions(seed: int) -> Planted:
    """A planar map, cut into regions whose borders fewer edges cross: roads, grids, districts."""
    rng = np.random.default_rng([3, seed])
    count = int(spread(rng, 300, 5000))
    points = rng.random((count, 2))
    capitals = rng.random((max(int(count / spread(rng, 12, 400)), 3), 2))
    labels = KDTree(capitals).query(points + rng.normal(0, 0.3 / count**0.5, points.shape))[1]
    corners = Delaunay(points).simplices
    tails, heads = np.unique(np.sort([corners.ravel(), np.roll(corners, 1, 1).ravel()], 0), axis=1)
    odds = rng.choice([0.55, 0.7, 1]) * np.where(labels[tails] == labels[heads], 1, spread(rng, 0.15, 1.5))
    kept = rng.random(len(tails)) < odds
    return _planted(rng, tails[kept], heads[kept], groups_of(labels))


def teams(seed: int) -> Planted:
    """Overlapping groups whose members meet in small teams: authors, proteins, accounts and devices.

    A team is a clique, or in one graph of four a vertex of its own, which makes the graph bipartite.
    """
    rng = np.random.default_rng([4, seed])
    sizes = sizes_around(rng, spread(rng, 6, 80), spread(rng, 20, 600), 5000)
    count, bipartite = int(sizes.sum()), seed % 4 == 0
    pull, shared, guests = pulls(rng, count), rng.uniform(0, 0.3), rng.uniform(0.02, 0.25)
    busy, team_size = spread(rng, 1.5, 6), rng.uniform(0.7, 3)
    groups, edges, vertices = [], [], count
    for first, size in zip(np.cumsum(sizes) - sizes, sizes, strict=True):
        near = (first + rng.integers(-8 * size, 8 * size, size)) % count
        members = np.unique(np.where(rng.random(size) < shared, near, first + np.arange(size)))
        before = vertices
        for _ in range(int(busy * size / (team_size + 2)) + 1):
            people = min(2 + rng.poisson(team_size), len(members))
            team = rng.choice(members, people, replace=False, p=pull[members] / pull[members].sum())
            outside = rng.integers(count, size=people) if rng.random() < 0.5 else rng.choice(near, people)
            team = np.where(rng.random(people) < guests, outside, team).tolist()
            edges += [(one, other) for one in team for other in ([vertices] if bipartite else team)]
            vertices += bipartite
        groups.append(np.append(members, np.arange(before, vertices)))
    return _planted(rng, *np.array(edges).T, groups)


def part_of(graph: graphstore.Graph, known: list[frozenset[str]], seed: int) -> Planted:
    """Another view of a real graph: among some of its communities only, or with some of its edges."""
    rng = np.random.default_rng([5, seed])
    groups = ids_of_each(graph, known)
    ids = np.arange(graph.totals.vertices)
    if len(groups) > 3 and (len(ids) > 10_000 or rng.random() < 0.7):
        chosen = rng.choice(len(groups), int(spread(rng, 2, min(len(groups), 300))), replace=False)
        groups = [groups[at] for at in chosen]
        ids = np.unique(np.concatenate(groups))
        if len(known) > 100:  # with their surroundings, or they would all be components
            ids = np.union1d(ids, graph.adapter.neighbourhoods(ids.astype(np.int32)).neighbours)
    ids = ids[rng.random(len(ids)) < rng.choice([1, 1, 0.7, 0.4])]
    rows = graph.adapter.neighbourhoods(ids.astype(np.int32))
    tails, heads = np.repeat(ids, np.diff(rows.offsets)), rows.neighbours
    kept = (tails < heads) & np.isin(heads, ids)
    kept &= rng.random(len(tails)) < max(spread(rng, 0.2, 1.5), 2 * len(ids) / max(kept.sum(), 1))
    return _planted(rng, tails[kept], heads[kept], groups)


def thinned(graph: graphstore.Graph, known: list[frozenset[str]], seed: int) -> Planted:
    """A real graph with its weights and its kinds, less some of its vertices and edges."""
    rng = np.random.default_rng([8, seed])
    every = np.arange(graph.totals.vertices, dtype=np.int32)
    ids = every[rng.random(len(every)) < rng.choice([1, 0.85, 0.7, 0.5])]
    rows = graph.adapter.neighbourhoods(ids)
    tails, heads = np.repeat(ids, np.diff(rows.offsets)), rows.neighbours
    kept = (tails < heads) & np.isin(heads, ids) & (rng.random(len(tails)) < rng.uniform(0.6, 1))
    is_member = graph.have_prefix(every, (MEMBER,))
    weights = rows.weights[kept] if graph.totals.weighted else None
    groups = ids_of_each(graph, known)
    return planted(tails[kept], heads[kept], groups, weights, ~is_member if is_member.any() else None)


def ids_of_each(graph: graphstore.Graph, known: list[frozenset[str]]) -> list[np.ndarray]:
    return [np.sort(ids_of(graph, members)) for members in known]


def spread(rng: np.random.Generator, least: float, most: float) -> float:
    """A number whose logarithm is uniform."""
    return float(np.exp(rng.uniform(np.log(least), np.log(most))))


def sizes_around(rng: np.random.Generator, typical: float, count: float, most_vertices: int) -> np.ndarray:
    sizes = typical * rng.lognormal(
        0, rng.uniform(0.1, 0.9), int(max(min(count, most_vertices / typical), 2))
    )
    return np.maximum(sizes, 4).astype(int)


def pulls(rng: np.random.Generator, count: int) -> np.ndarray:
    """How many edges each vertex draws, up to scale: about even, or with a heavy tail."""
    return rng.lognormal(0, rng.uniform(0.2, 1.3), count)


def partners(rng: np.random.Generator, homes: np.ndarray, pull: np.ndarray, of: np.ndarray) -> np.ndarray:
    """For each vertex, one of the same home, picked by its pull. `homes` is sorted."""
    totals = np.append(0, np.cumsum(pull))
    low, high = (totals[np.searchsorted(homes, homes[of], side)] for side in ("left", "right"))
    return np.minimum(np.searchsorted(totals, rng.uniform(low, high), "right") - 1, len(pull) - 1)


def _with_triangles(
    rng: np.random.Generator, count: int, tails: np.ndarray, heads: np.ndarray, share: float
) -> tuple[np.ndarray, np.ndarray]:
    """This share of the edges each brings another, from its tail to a neighbour of its head."""
    matrix = sparse.csr_array((np.ones(len(tails)), (tails, heads)), (count, count))
    matrix += matrix.T
    closing = rng.random(len(tails)) < share
    beyond = matrix.indices[rng.integers(matrix.indptr[heads[closing]], matrix.indptr[heads[closing] + 1])]
    return np.append(tails, tails[closing]), np.append(heads, beyond)


def _mislabelled(rng: np.random.Generator, labels: np.ndarray) -> np.ndarray:
    wrong = rng.random(len(labels)) < rng.choice([0, 0.03, 0.1, 0.2])
    return np.where(wrong, rng.permutation(labels), labels)


def groups_of(labels: np.ndarray) -> list[np.ndarray]:
    return [np.flatnonzero(labels == label) for label in np.unique(labels)]


def _planted(
    rng: np.random.Generator, tails: np.ndarray, heads: np.ndarray, groups: list[np.ndarray]
) -> Planted:
    """One graph in eight gets random weights."""
    tails, heads = tails[tails != heads], heads[tails != heads]
    return planted(tails, heads, groups, rng.lognormal(0, 0.6, len(tails)) if rng.random() < 1 / 8 else None)


def planted(
    tails: np.ndarray,
    heads: np.ndarray,
    groups: list[np.ndarray],
    weights: np.ndarray | None,
    is_carrier: np.ndarray | None = None,
) -> Planted:
    """Vertices without an edge are left out. Beside carriers, the others' labels start with `MEMBER`."""
    proper = tails != heads
    present, ends = np.unique([tails[proper], heads[proper]], return_inverse=True)
    labels = {vertex: str(vertex) for vertex in present.tolist()}
    members = labels
    if is_carrier is not None:
        members = {vertex: MEMBER + label for vertex, label in labels.items() if not is_carrier[vertex]}
    weights = None if weights is None else weights[proper]
    adapter = MemoryAdapter(list((labels | members).values()), *ends.reshape(2, -1), weights)
    communities = [frozenset(members[at] for at in group.tolist() if at in members) for group in groups]
    return graphstore.Graph(adapter), [each for each in communities if len(each) >= 5]
