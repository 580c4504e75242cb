"""Names beside points, as many as fit."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from graphstore.adapter import Floats
from lemon.printable import printable

_LONGEST = 24
_SIDES = ((0, 1), (0, -1), (1, 0), (-1, 0))
_CORNERS = ((1, 1), (1, -1), (-1, 1), (-1, -1))
_ACROSS = {-1: "right", 0: "center", 1: "left"}
_UPRIGHT = {-1: "top", 0: "center", 1: "bottom"}


class Labeller:
    """Call `add` for the most important first, once the axes have their final size and limits."""

    def __init__(self, axes: Axes, points: Floats, radius_points: float, kept_clear: Sequence[int]) -> None:
        self._axes, self._points, self._offset = axes, points, radius_points + 1.5
        radius = radius_points * axes.figure.dpi / 72
        centres = axes.transData.transform(points)[list(kept_clear)]
        self._taken = [Bbox(np.array([centre - radius, centre + radius])) for centre in centres]

    def add(self, at: int, label: str, colour: str, size: float, *, bold: bool = False) -> None:
        """On the first free side or corner, trying first the side that faces away from the middle."""
        text, (x, y) = printable(label), self._points[at]
        note = self._axes.annotate(
            text if len(text) <= _LONGEST else text[: _LONGEST - 1] + "…",
            (x, y),
            (0, 0),
            textcoords="offset points",
            color=colour,
            fontsize=size,
            fontweight="bold" if bold else "normal",
            bbox={"boxstyle": "round,pad=0.12", "facecolor": "white", "edgecolor": "none", "alpha": 0.8},
            zorder=6,
        )
        frame = self._axes.get_window_extent()
        for right, up in [*sorted(_SIDES, key=lambda side: -(side[0] * x + side[1] * y)), *_CORNERS]:
            offset = self._offset * (0.5 if right and up else 1)
            note.set(position=(right * self._offset, up * offset), ha=_ACROSS[right], va=_UPRIGHT[up])
            box = note.get_window_extent()
            if frame.x0 <= box.x0 and box.x1 <= frame.x1 and not box.count_overlaps(self._taken):
                self._taken.append(box.padded(2))
                return
        note.remove()
