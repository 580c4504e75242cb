"""The look that all pictures share, and saving them."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from matplotlib import style
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

# Told apart with any kind of colour vision.
BLUE, ORANGE, GREEN, GREY, INK = "#0b62a4", "#e8800c", "#009e73", "#9aa0a6", "#202124"

_STYLE = {
    "text.parse_math": False,  # users' labels stay text
    "svg.fonttype": "none",
    "svg.hashsalt": "lemon",  # the same answer gives the same file
    "font.size": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": GREY,
    "axes.axisbelow": True,
    "axes.titlelocation": "left",
    "axes.titlesize": 12,
    "grid.color": "#eceef0",
    "legend.frameon": False,
    "legend.fontsize": 9,
}


class Picture(Figure):
    """A notebook shows a plain figure only once pyplot is in use."""

    def _repr_png_(self) -> bytes:
        file = io.BytesIO()
        with _own_style():
            self.savefig(file, format="png")
        return file.getvalue()


@contextmanager
def new_figure(width_inches: float, height_inches: float) -> Iterator[Figure]:
    """A figure to draw on within the block, where the user's matplotlibrc has no say."""
    with _own_style():
        figure = Picture((width_inches, height_inches), dpi=120)
        FigureCanvasAgg(figure)
        yield figure


@contextmanager
def saved_figure(path: Path, width_inches: float, height_inches: float) -> Iterator[Figure]:
    """A new figure that is written when the block ends."""
    with new_figure(width_inches, height_inches) as figure:
        yield figure
        kind = path.suffix[1:].lower()
        figure.savefig(path, format=kind, metadata={"Date": None} if kind == "svg" else None)


@contextmanager
def _own_style() -> Iterator[None]:
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield
