"""Graphs whose neighbourhoods are fetched on demand. Only the names in `__all__` are public."""

from typing import TYPE_CHECKING

from graphstore import lazy
from graphstore.errors import GraphError, InputError, StoreError

if TYPE_CHECKING:
    from graphstore.adapter import Adapter, Neighbourhoods, Totals
    from graphstore.api import open, wrap
    from graphstore.builder.gathering import LoadReport
    from graphstore.builder.loading import load
    from graphstore.graph import Graph
else:
    __getattr__ = lazy.attributes(
        __name__,
        {
            "Adapter": "adapter",
            "Neighbourhoods": "adapter",
            "Totals": "adapter",
            "Graph": "graph",
            "LoadReport": "builder.gathering",
            "load": "builder.loading",
            "open": "api",
            "wrap": "api",
        },
    )

__all__ = [
    "Adapter",
    "Graph",
    "GraphError",
    "InputError",
    "LoadReport",
    "Neighbourhoods",
    "StoreError",
    "Totals",
    "load",
    "open",
    "wrap",
]


def __dir__() -> list[str]:
    return __all__
