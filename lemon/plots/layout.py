"""Where the vertices go: the members in a disc, and their outside neighbours on a ring around it."""

from typing import Any

import networkx as nx
import numpy as np

from graphstore.adapter import Floats

# Radii.
DISC = 1.0
RING = 1.2


def positions(adjacency: Any, member_count: int) -> Floats:
    """A point for each row of a symmetric matrix, in which the members come first."""
    linked = (adjacency != 0).astype(float)
    margin = 0.04 + 0.4 / np.sqrt(member_count)  # few members get large marks, and names
    members = (DISC - margin) * _in_disc(_ties(linked, member_count))
    return np.vstack([members, _on_ring(linked[member_count:, :member_count] @ members)])


def _ties(linked: Any, member_count: int) -> Floats:
    """The members' edges. One that has none is tied to those with which it shares outside neighbours."""
    inner, outer = np.hsplit(linked[:member_count].toarray(), [member_count])
    shared = (outer / np.maximum(outer.sum(axis=0) - 1, 1)) @ outer.T * (1 - np.eye(member_count))
    is_alone = ~inner.any(axis=1)
    return np.asarray(inner + shared * np.logical_or.outer(is_alone, is_alone))


def _in_disc(ties: Floats) -> Floats:
    count = len(ties)
    if count == 1:
        return np.zeros((1, 2))
    # A faint tie between all pairs keeps pieces that share no edge from flying apart.
    graph = nx.from_numpy_array(ties + 0.2 / count * (1 - np.eye(count)))
    points = np.array(list(nx.spring_layout(graph, iterations=150, seed=0).values()))
    points -= points.mean(axis=0)
    # Springs crowd the core and fling out the leaves: move each radius towards that of an even disc.
    radii = np.maximum(np.hypot(*points.T), 1e-9)
    even = np.sqrt((radii.argsort().argsort() + 0.5) / count)
    points *= ((0.4 * radii / radii.max() + 0.6 * even) / radii)[:, None]
    return _parted(points, 1.15 / np.sqrt(count))


def _parted(points: Floats, gap: float) -> Floats:
    """Push apart the points that are nearer than `gap`, and fit them to a radius of 1."""
    for _ in range(40):
        offsets = points[:, None] - points[None]
        distances = np.maximum(np.hypot(offsets[..., 0], offsets[..., 1]), 1e-9)
        points = points + 0.3 * (offsets * (np.maximum(gap - distances, 0) / distances)[..., None]).sum(
            axis=1
        )
    return np.asarray(points / np.hypot(*points.T).max())


def _on_ring(pulls: Floats) -> Floats:
    """Evenly spaced, in the order of the directions in which their links pull them."""
    wanted = np.arctan2(pulls[:, 1], pulls[:, 0])
    angles = 2 * np.pi * wanted.argsort(kind="stable").argsort() / max(len(wanted), 1)
    angles += np.angle(np.exp(1j * (wanted - angles)).sum())
    return np.column_stack([RING * np.cos(angles), RING * np.sin(angles)])
