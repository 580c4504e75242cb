"""An answer: the community in its surroundings, alone or beside the sweep of each round."""

from collections.abc import Hashable, Sequence
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator
from scipy import sparse

from graphstore import Graph
from graphstore.adapter import Floats, Int64s
from lemon.community import Community
from lemon.diagnostics.subgraph import induced
from lemon.diagnostics.trace import Trace
from lemon.notebook import headline
from lemon.paper.sweep import sweep
from lemon.plots.figure import BLUE, GREY, INK, ORANGE, new_figure, saved_figure
from lemon.plots.labels import Labeller
from lemon.plots.layout import DISC, RING, positions
from lemon.plots.outsiders import closest_outsiders

_MOST_MEMBERS = 450
_MOST_OUTSIDERS = 120
_MOST_EDGES = 6000  # of each kind
_ALL_NAMED = 45  # with more members, only the seeds and some landmarks are named
_SHADES = LinearSegmentedColormap.from_list("members", ["#b9d8ef", BLUE])


def draw(path: Path, title: str, graph: Graph, community: list[str], traced: Trace) -> None:
    with saved_figure(path, 12, 6.6) as figure:
        figure.text(0.02, 0.95, title, fontsize=14, fontweight="bold", color=INK)
        seeds = traced.sample.seed_count + len(traced.set_aside)
        _draw_network(figure.add_axes((0.01, 0.06, 0.62, 0.87)), graph, community, seeds, "seed")
        _draw_sweeps(figure.add_axes((0.69, 0.14, 0.29, 0.72)), traced)


def picture(graph: Graph, community: Community) -> Figure:
    """Only `reasons` tell the seeds from other members whose score is 1."""
    if community.reasons:
        is_marked, mark = [reason.hops == 0 for reason in community.reasons], "seed"
    else:
        is_marked, mark = [score == 1 for score in community.scores], "seed, or tied at score 1"
    members = [community.members[at] for at in np.argsort(np.logical_not(is_marked), kind="stable")]
    with new_figure(7.6, 6.6) as figure:
        figure.text(
            0.03,
            0.95,
            headline(len(community.members), community.conductance, community.confidence),
            fontsize=14,
            fontweight="bold",
            color=INK,
        )
        _draw_network(figure.add_axes((0.01, 0.06, 0.98, 0.87)), graph, members, sum(is_marked), mark)
    return figure


def _draw_network(axes: Axes, graph: Graph, community: Sequence[Hashable], seeds: int, mark: str) -> None:
    """The first `seeds` members stand out, and `mark` is what the key calls them."""
    count = min(len(community), _MOST_MEMBERS)
    seeds, room = min(seeds, count), int(np.clip(count, 20, _MOST_OUTSIDERS))
    vertices = [*community[:count], *closest_outsiders(graph, community, count, room)]
    labels, subgraph = list(map(str, vertices)), induced(graph, vertices)
    points = positions(subgraph.adjacency, count)
    axes.set(xlim=(-1.33 * RING, 1.33 * RING), ylim=(-1.1 * RING, 1.1 * RING), aspect="equal")
    axes.apply_aspect()
    axes.set_axis_off()
    axes.add_patch(Circle((0, 0), DISC, color="#f1f7fc", zorder=0))

    ends = np.column_stack(sparse.triu(subgraph.adjacency).nonzero())
    inner = ends[:, 1] < count
    for edges, colour, layer in ((ends[~inner & (ends[:, 0] < count)], GREY, 1), (ends[inner], BLUE, 2)):
        shown = edges[:: len(edges) // _MOST_EDGES + 1]
        faintness = float(np.clip(7 / np.sqrt(len(shown) + 1), 0.07, 0.5))
        lines = LineCollection(
            list(points[shown]), colors=colour, alpha=faintness, linewidths=0.8, zorder=layer
        )
        axes.add_collection(lines)

    x, y = points.T
    width = float(np.clip(70 / np.sqrt(count), 5.5, 15))
    # By rank, since scores fall off too fast to tell most members apart.
    shades = _SHADES(np.linspace(1, 0, count - seeds))
    axes.scatter(
        x[count:], y[count:], s=(0.7 * width) ** 2, c="white", edgecolors=GREY, linewidths=1.1, zorder=3
    )
    axes.scatter(
        x[seeds:count], y[seeds:count], s=width**2, c=shades, edgecolors="white", linewidths=0.6, zorder=4
    )
    axes.scatter(
        x[:seeds], y[:seeds], s=max(width, 9) ** 2, c=ORANGE, marker="D", edgecolors="white", zorder=5
    )

    few = count <= _ALL_NAMED
    labeller = Labeller(axes, points, max(width, 9) * 0.6, range(len(labels) if few else seeds))
    for at in range(min(seeds, _ALL_NAMED)):
        labeller.add(at, labels[at], INK, 10, bold=True)
    for at in range(seeds, count) if few else _landmarks(points, subgraph.links[:count], seeds):
        labeller.add(at, labels[at], INK, 9.5 if count <= 20 else 8)
    for at in range(count, len(labels)) if few else ():
        labeller.add(at, labels[at], "#6b7075", 8)
    _draw_key(axes, mark, count, len(community))


def _landmarks(points: Floats, links: Int64s, seeds: int) -> list[int]:
    """The best connected member in each part of the disc that has no seed."""
    named = list(range(seeds))
    for at in np.argsort(-links, kind="stable").tolist():
        if np.hypot(*(points[named] - points[at]).T).min(initial=DISC) > 0.33:
            named.append(at)
    return named[seeds:]


def _draw_key(axes: Axes, mark: str, drawn: int, size: int) -> None:
    member = "member" if drawn == size else f"the best {drawn} members"
    entries = (
        (mark, "D", ORANGE, "white"),
        (f"{member} (darker ranks higher)", "o", BLUE, "white"),
        ("closest outsiders", "o", "white", GREY),
    )
    handles = [
        Line2D(
            [], [], linestyle="", label=label, marker=marker, markersize=8, color=edge, markerfacecolor=face
        )
        for label, marker, face, edge in entries
    ]
    axes.legend(handles=handles, loc="upper center", bbox_to_anchor=(0.5, 0), ncols=3, handletextpad=0.2)


def _draw_sweeps(axes: Axes, traced: Trace) -> None:
    chosen = traced.rounds[traced.chosen].conductances
    reach = min(len(chosen), max(3 * traced.size, 30))
    names = [*(f"round {number + 1}" for number in range(traced.reseedings)), "wide look", "member rule"]
    for number, (_, conductances, _) in enumerate(traced.rounds):
        is_chosen = number == traced.chosen
        curve = conductances[:reach]
        axes.plot(
            np.arange(1, len(curve) + 1),
            curve,
            color=BLUE if is_chosen else colormaps["Greys"](0.35 + 0.4 * number / len(traced.rounds)),
            linewidth=2.2 if is_chosen else 1,
            zorder=3 if is_chosen else 2,
            label=f"{names[number]}, chosen" if is_chosen else names[number],
        )
    axes.axvline(traced.size, color=ORANGE, linewidth=1, linestyle="--")
    cut = f"the cut, at {traced.size:,}"
    axes.plot(traced.size, chosen[traced.size - 1], "o", color=ORANGE, zorder=4, clip_on=False, label=cut)
    least, most = traced.bounds(sweep(traced.sample, traced.rounds[traced.chosen].ranking))
    spans = [(start, end) for start, end in ((0, least), (most, reach + 1)) if end - start > 1]
    for at, (start, end) in enumerate(spans if least < most else ()):
        axes.axvspan(start, end, color="#f4f5f6", zorder=0, label=None if at else "outside the size bounds")
    axes.set(xlim=(0, reach + 1), ylim=(0, 1.02), title="The sweep")
    axes.set(xlabel="vertices taken, best first", ylabel="conductance")
    axes.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))
    axes.grid(axis="y")
    axes.legend(loc="best", frameon=True, edgecolor="none", ncols=2 if len(traced.rounds) > 6 else 1)
