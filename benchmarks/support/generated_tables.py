"""Generated graphs that imitate those made from tables: with weights, with hubs, and of several kinds."""

import numpy as np
from scipy.spatial import KDTree

from benchmarks.support import generated
from benchmarks.support.generated import groups_of, partners, planted, pulls, sizes_around, spread
from benchmarks.support.synthetic import Planted


def records(seed: int) -> Planted:
    """Records or accounts, and their identifiers. Those of one owner share most, but for slips and gaps.

    A coarse field, such as a town, has a few values that many have. Neighbouring owners have some in common.
    """
    rng = np.random.default_rng([11, seed])
    sizes = sizes_around(rng, spread(rng, 2.5, 25), spread(rng, 60, 600), 3000)
    sizes = rng.permutation(np.append(sizes, rng.geometric(0.55, int(len(sizes) * spread(rng, 0.2, 8)))))
    owners = np.repeat(np.arange(len(sizes)), sizes)
    count, tails, heads = len(owners), [], []
    vertices, noise = count, spread(rng, 0.15, 1.2)
    coarse_share, is_local = rng.uniform(0.1, 0.6), rng.random() < 0.6
    for field in range(int(spread(rng, 3, 12))):
        is_coarse = field > 0 and rng.random() < coarse_share
        values = int(len(sizes) * (spread(rng, 0.02, 0.5) if is_coarse else spread(rng, 0.7, 30))) + 2
        popularity = np.arange(1, values + 1) ** -rng.choice([0, 0.5, 1] if is_coarse else [0, 0, 0.5, 0.9])
        each = np.maximum(rng.poisson(rng.choice([0, 1, 1, 2, sizes.mean() / 4]), len(sizes)), 1)
        pool = rng.choice(values, (len(sizes), each.max()), p=popularity / popularity.sum())
        if is_coarse and is_local:
            pool = np.sort(pool[:, :1], axis=0).repeat(each.max(), axis=1)
        kin = np.arange(len(sizes)) // (family := rng.integers(2, 6)) * family
        pool = np.where(rng.random((len(sizes), 1)) < rng.choice([0, 0, 0.2, 0.6]), pool[kin], pool)
        for _ in range(rng.choice([1, 1, 1, 2, 3])):
            value = pool[owners, (each[owners] * rng.random(count) ** 2).astype(int)]
            anyone = rng.choice(values, count, p=popularity / popularity.sum())
            value = np.where(rng.random(count) < noise**2 * rng.uniform(0, 0.15), anyone, value)
            value = np.where(
                rng.random(count) < noise * rng.uniform(0, 0.3), values + np.arange(count), value
            )
            is_given = rng.random(count) > noise * rng.uniform(0, 0.4)
            tails.append(np.flatnonzero(is_given))
            heads.append(vertices + value[is_given])
        vertices += values + count
    tails, heads = np.unique([np.concatenate(tails), np.concatenate(heads)], axis=1)
    uses = rng.zipf(2, len(tails)).astype(float) if rng.random() < 0.2 else None
    return planted(tails, heads, groups_of(owners), uses, np.arange(vertices) >= count)


def flows(seed: int) -> Planted:
    """Trips, moves or trade between many pairs of places. They fall with distance, and at borders."""
    rng = np.random.default_rng([12, seed])
    count = int(spread(rng, 150, 1800))
    points = rng.normal(size=(count, 2)) if rng.random() < 0.5 else rng.random((count, 2))
    capitals = points[rng.choice(count, max(int(count / spread(rng, 2.5, 90)), 3), replace=False)]
    apart = KDTree(points).query(points, 4)[0][:, -1]
    labels = KDTree(capitals).query(points + rng.normal(0, 0.3, points.shape) * apart[:, None])[1]
    masses = rng.lognormal(0, rng.uniform(0.3, 1.5), count)
    tails, heads = np.triu_indices(count, 1)
    distances = np.linalg.norm(points[tails] - points[heads], axis=1) / np.sqrt(apart[tails] * apart[heads])
    rates = masses[tails] * masses[heads] * (distances + 0.3) ** -rng.uniform(1.5, 3.5)
    rates *= np.where(labels[tails] == labels[heads], spread(rng, 1, 8), 1)
    rates *= rng.lognormal(0, rng.uniform(0.2, 1), len(rates))
    seen = np.sort(rates)[-int(count * min(spread(rng, 8, 100), count / 3) / 2)]  # the least that is likely
    amounts = rng.poisson(np.minimum(rates / seen, 1e9)) * rng.lognormal(0, rng.uniform(0, 0.8), len(rates))
    kept = amounts > 0
    return planted(tails[kept], heads[kept], groups_of(labels), amounts[kept])


def contacts(seed: int) -> Planted:
    """People who meet many others briefly, and some of their own group for long: schools, wards, offices."""
    rng = np.random.default_rng([13, seed])
    sizes = sizes_around(rng, spread(rng, 6, 60), spread(rng, 3, 40), 900)
    labels = np.repeat(np.arange(len(sizes)), sizes)
    tails, heads = np.triu_indices(len(labels), 1)
    pull, floors = pulls(rng, len(labels)) ** 0.6, labels // rng.integers(1, 5)
    inner, leak = spread(rng, 0.3, 4), spread(rng, 0.2, 4) * sizes.mean() / len(labels)
    is_inner = labels[tails] == labels[heads]
    rates = np.where(is_inner, inner, min(inner, 1) * leak * np.where(floors[tails] == floors[heads], 2, 0.6))
    kept = rng.poisson(rates * pull[tails] * pull[heads]) > 0
    lengths = rng.lognormal(0, rng.uniform(0.7, 2), len(tails)) * np.where(is_inner, spread(rng, 1, 12), 1)
    return planted(tails[kept], heads[kept], groups_of(labels), np.ceil(lengths[kept]))


def rings(seed: int) -> Planted:
    """Rings of accounts among ordinary payments: cycles, fans, layers and knots.

    Their payments may be repeated, and smaller or larger than others. Shops and exchanges are hubs, and in
    half of the graphs a kind of their own.
    """
    rng = np.random.default_rng([14, seed])
    sizes = sizes_around(rng, spread(rng, 4, 50), spread(rng, 20, 150), 2500)
    count = int(sizes.sum() * spread(rng, 1.5, 8))
    shops, firsts, edges = int(count * spread(rng, 0.003, 0.2)) + 2, np.cumsum(sizes) - sizes, []
    for first, size in zip(firsts, sizes, strict=True):
        at = np.arange(size)
        parents = [(at + 1) % size, 0 * at, (at * rng.random(size)).astype(int), at % 2][rng.integers(4)]
        knots = rng.integers(size, size=(2, int(size * rng.choice([0, 0, 0.3, 1, 3]))))
        edges.append(first + np.hstack(([at, parents], knots)))
    inner = np.hstack(edges)
    pull = pulls(rng, count)
    pull[: sizes.sum()] *= spread(rng, 0.05, 1)  # how much else the rings' accounts do
    payers = rng.choice(count, int(count * spread(rng, 0.7, 6)), p=pull / pull.sum())
    custom = np.arange(1, shops + 1) ** -rng.uniform(0.5, 1.5)
    payees = np.where(
        rng.random(len(payers)) < rng.uniform(0, 0.7),
        count + rng.choice(shops, len(payers), p=custom / custom.sum()),
        rng.permutation(payers),
    )
    ring_of = np.repeat(np.arange(len(sizes)), sizes)
    users = np.flatnonzero(rng.random(len(ring_of)) < rng.choice([0, 0.3, 0.8]))  # of a ring's own shop
    tails = np.concatenate((inner[0], users, payers))
    heads = np.concatenate((inner[1], count + shops + ring_of[users], payees))
    amounts = rng.lognormal(0, rng.uniform(0.3, 2.5), len(tails))
    if rng.random() < 0.4:  # the number of payments instead
        amounts = rng.zipf(rng.uniform(1.8, 3), len(tails)).astype(float)
    amounts[: inner.shape[1]] *= spread(rng, 0.5, 15)
    is_carrier = np.arange(count + shops + len(sizes)) >= count if rng.random() < 0.5 else None
    return planted(tails, heads, groups_of(ring_of), amounts, is_carrier)


def tastes(seed: int) -> Planted:
    """People and the things that they buy, write or review, which may belong to a few venues or brands."""
    rng = np.random.default_rng([15, seed])
    sizes = sizes_around(rng, spread(rng, 12, 2500), spread(rng, 3, 80), 5000)
    labels = np.repeat(np.arange(len(sizes)), sizes)
    count = len(labels)
    topics = np.repeat(np.arange(len(sizes)), np.maximum(sizes * spread(rng, 0.05, 5), 1).astype(int))
    activity, appeal = pulls(rng, count), pulls(rng, len(topics)) ** rng.uniform(0.3, 1.5)
    more = int(max(count * spread(rng, 0.3, 8), 1.5 * len(topics)))
    tails = np.append(np.arange(count), rng.choice(count, more, p=activity / activity.sum()))
    astray = rng.random(len(tails)) < rng.uniform(0.03, 0.5)
    topic = np.where(astray, rng.permutation(labels[tails]), labels[tails])
    heads = count + partners(rng, topics, appeal, topics.searchsorted(topic))
    vertices = count + len(topics)
    if len(topics) > count / 2 and rng.random() < 0.75:
        each = rng.integers(1, 8)
        venues = vertices + topics * each + rng.integers(each, size=len(topics))
        tails, heads = np.append(tails, np.arange(count, vertices)), np.append(heads, venues)
        vertices += each * len(sizes)
    tails, heads = np.unique([tails, heads], axis=1)
    amounts = rng.lognormal(0, rng.uniform(0.5, 2), len(tails)) if rng.random() < 0.3 else None
    return planted(tails, heads, groups_of(labels), amounts, np.arange(vertices) >= count)


def reweighted(seed: int) -> Planted:
    """A graph of one of the plain kinds, with heavy-tailed weights that tell much, little or nothing."""
    rng = np.random.default_rng([16, seed])
    kinds = (generated.nested_blocks, generated.overlapping_blocks, generated.teams, generated.neighbours)
    graph, known = kinds[seed % len(kinds)](10_000 + seed // len(kinds))
    count = graph.totals.vertices
    rows = graph.adapter.neighbourhoods(np.arange(count, dtype=np.int32))
    tails = np.repeat(np.arange(count), np.diff(rows.offsets))
    tails, heads = tails[tails < rows.neighbours], rows.neighbours[tails < rows.neighbours]
    groups, homes = generated.ids_of_each(graph, known), -np.arange(1, count + 1)
    for number, group in enumerate(groups):
        homes[group] = number
    wealth = rng.lognormal(0, rng.uniform(0, 1), count)
    weights = rng.lognormal(0, rng.uniform(0.4, 2.2), len(tails)) * wealth[tails] * wealth[heads]
    weights *= np.where(homes[tails] == homes[heads], rng.choice([1, spread(rng, 1, 10)]), 1)
    is_carrier = rng.random(count) < rng.uniform(0.2, 0.7) if rng.random() < 0.2 else None
    return planted(tails, heads, groups, np.ceil(weights) if rng.random() < 0.3 else weights, is_carrier)
