"""Real store files from networkx graphs."""

from pathlib import Path

import numpy as np

from graphstore.adapters.memory import MemoryAdapter
from graphstore.adapters.sqlite.writer import write_store


def make_store(path, graph):
    adapter = MemoryAdapter.from_networkx(graph)
    ids = np.arange(len(graph), dtype=np.int32)
    write_store(Path(path), [([str(label) for label in adapter.labels(ids)], adapter.neighbourhoods(ids))])
    return Path(path)
