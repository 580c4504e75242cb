"""Graph files written by hand, loaded for real, and read back as plain sets."""

import io
import itertools
import re
import tempfile

import networkx as nx
import numpy as np
import openpyxl
import pytest
from hypothesis import strategies as st

import graphstore

_HOLDS_NO_GRAPH = "no vertices or edges|need a field for each end|most of its rows cannot be read"
_VALUES = {"columns": lambda text: text.split(","), "skip_lines": int, "missing": lambda word: [word]}


def contents(graph):
    """The labels of an open graph, and each edge, as a sorted pair, with its weight or None."""
    ids = np.arange(graph.totals.vertices, dtype=np.int32)
    labels = [str(label) for label in graph.adapter.labels(ids.tolist())]
    rows = graph.adapter.neighbourhoods(ids)
    edges = {
        (labels[vertex], labels[rows.neighbours[at]]): rows.weights[at] if graph.totals.weighted else None
        for vertex in ids
        for at in range(*rows.offsets[vertex : vertex + 2])
        if vertex < rows.neighbours[at]
    }
    return labels, edges


class Loader:
    """After a call, `report`, `labels` and `edges` describe the store."""

    def __init__(self, folder):
        self.folder = folder
        self.store = folder / "graph.db"

    def write(self, content, name="graph"):
        path = self.folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def __call__(self, content, name="graph", **settings):
        self.report = graphstore.load(self.write(content, name), self.store, **settings)
        self.notes = "\n".join(self.report.notes)
        with graphstore.open(self.store) as graph:
            self.labels, self.edges = contents(graph)
        return self.edges

    def refusal(self, content, name="graph", **settings):
        """Each piece of its advice has to give a graph, if the file holds one."""
        with pytest.raises(graphstore.InputError) as caught:
            self(content, name, **settings)
        refusal = str(caught.value).removeprefix(str(self.folder / name))
        for advice in advice_in(refusal, with_conditions=False):
            with tempfile.TemporaryDirectory() as folder:
                try:
                    assert graphstore.load(self.folder / name, f"{folder}/g.db", **settings | advice).edges
                except graphstore.InputError as error:
                    assert re.search(_HOLDS_NO_GRAPH, str(error)), f"{refusal}, and then {error}"
        return refusal


def advice_in(refusal, with_conditions=True):
    """The settings of each "pass --flag value" in it. Some follow an "if", which may not hold."""
    if not with_conditions:
        refusal = re.sub(r"\bif [^;]*?, pass", "", refusal)
    for words in re.findall(r"pass ((?:--[a-z-]+(?: (?!to\b|or\b|if\b)[\w,]*\w)? ?)+)", refusal):
        settings = {}
        for flag, value in re.findall(r"--([a-z-]+) ?([\w,]*)", words):
            name = flag.removeprefix("no-").replace("-", "_")
            settings[name] = _VALUES.get(name, str)(value) if value else not flag.startswith("no-")
        yield settings


def unweighted(*pairs):
    return dict.fromkeys(tuple(sorted(pair)) for pair in pairs)


def written(write, graph, **options):
    file = io.BytesIO()
    write(graph, file, **options)
    return file.getvalue()


def workbook(sheets):
    """An Excel file, from each sheet's rows."""
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    return written(openpyxl.Workbook.save, book)


WEIGHTS = st.floats(0, 1e6) | st.sampled_from([0.1, 0.2, 0.3, 1.0, 1e-300])


@st.composite
def multigraphs(draw, labels, *, lone_vertices=False):
    """Directed, with loops and repeats, weighted or not, and with an edge that is no loop."""
    nodes = draw(st.lists(labels, min_size=2, max_size=8, unique=True))
    pairs = [nodes[:2], *draw(st.lists(st.sampled_from(list(itertools.product(nodes, nodes))), max_size=20))]
    weighted = draw(st.booleans())
    graph = nx.MultiDiGraph()
    graph.add_nodes_from(nodes if lone_vertices else ())
    for tail, head in pairs:
        graph.add_edge(tail, head, **({"weight": draw(WEIGHTS)} if weighted else {}))
    return graph


TRIANGLES = ("ab", "bc", "ac", "cd", "de", "ef", "df")  # two, joined by c-d
NUMBERED = tuple(pair.translate(str.maketrans("abcdef", "123456")) for pair in TRIANGLES)


def lines_of(form, pairs=TRIANGLES):
    """A line for each edge. In the form, {0} and {1} are its ends and {n} is its number."""
    return "".join(form.format(*pair, n=number) + "\n" for number, pair in enumerate(pairs, 1))
