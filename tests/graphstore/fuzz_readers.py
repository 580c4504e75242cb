"""Fuzzes the parsers with atheris (`pip install atheris`): any input gives edges or an `InputError`.

python -m tests.graphstore.fuzz_readers -max_total_time=300 -max_len=600
"""

import io
import sys
import tempfile
from pathlib import Path

import atheris
import numpy as np

with atheris.instrument_imports(include=["graphstore"]):
    from graphstore import InputError
    from graphstore.readers import limits

    limits.MAX_UNMENTIONED_VERTICES = 1_000  # so that a size line cannot take seconds

    from graphstore.readers.communities import read_communities
    from graphstore.readers.formats import read_graph
    from graphstore.readers.reading import Reading
    from graphstore.readers.settings import FORMATS, ReadSettings
    from graphstore.readers.source import open_source

# An input's first byte chooses among these. None reads it as a file of communities.
CHOICES = [
    *[ReadSettings()] * 8,
    None,
    *(ReadSettings(format=name) for name in FORMATS),
    ReadSettings(header=True, comments=False),
    ReadSettings(columns=("b", 1), weights=3, skip_lines=1),
    ReadSettings(delimiter="::", quotes=False, decimal="comma"),
    ReadSettings(encoding="shift_jis", weights="none", labels="id"),
    ReadSettings(bipartite=True),
    ReadSettings(skip_bad_rows=True, check=False, missing=["x"]),
    ReadSettings(columns=(1, 2, 3), prefix={1: "p:"}),
]
SEEDS = [
    "% sym posweighted\n1 2 0.5\n2 3 1e3\n",
    'Title\n\nsource,target,weight\n"a ""b""\nc",d,"1,234.5"\n#e,f,2\n',
    "sep=;\nnode;label\na;1\nb;1\n",
    "a;b;1.234,5\nb;c;0,5\n",
    '"_id","_start","_end"\n"1",,\n,"1","2"\n',
    "a b {'weight': np.float64(0.5), 'x': [1]}\nb c {}\n",
    "%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n2 3 2\n",
    "%%MatrixMarket matrix array real symmetric\n2 2\n0\n1\n0\n",
    "3 2 011 1\n7 2 5\n7 1 5 3 2\n7 2 2\n",
    "4 2\n2\n1 3\n2\n\n",
    '*Vertices 2\n1 "a b"\n*Arcs\n1 2 3\n*Edgeslist\n1 2\n*Matrix\n0 1\n1 0\n',
    'graph [ node [ id 1 label "a&#233;" ] node [ id 2 ] edge [ source 1 target 2 value 2 ] ]',
    '<?xml version="1.0" encoding="latin-1"?><graphml><key id="w" attr.name="weight"><default>2</default>'
    '</key><graph><node id="n0"><data key="name">a</data></node><edge source="n0" target="b"/></graph>'
    "</graphml>",
    ",a,b,c\na,0,1,2\nb,1,0,\nc,2,0,0\n",
    "0 1 1 0 0\n1 0 1 0 0\n1 1 0 1 0\n0 0 1 0 1\n0 0 0 1 0\n",
    "1 0 1\n-1 1 0\n0 -1 -1\n0 0 0\n",
    "1 2 3 4 5\n2 3 4 5 1\n",
    "a b c\nb c\nc d\nd\n",
    "a pp b c\nb pd c\nd\n",
    "# time caller callee\n1 a b\n2 b NULL\n3 c \\N\n4 a c\n5 d a\n",
    '"SUID","interaction","name"\n"1","pp","a (pp) b"\n',
    "nodedef>name,label\na,'x'\nedgedef>node1,node2,weight\na,b,2\n",
    "dl n=2 labels embedded\ndata:\na b\na 0 1\nb 2 0\n",
    "dl nr=2 nc=1 format=el2\nrow labels:\na,b\ndata:\n1 1 2\n",
    '{"nodes": [{"id": 1, "name": "a"}, 2], "links": [{"source": 1, "target": 2, "value": 3}]}',
    '{"src": "a", "dst": 1, "w": 2}\n{"src": {"id": 2}, "dst": null}\n',
    '<gexf><graph><nodes><node id="0" label="a"/></nodes><edges><edge source="0" target="1"><attvalues>'
    '<attvalue for="weight" value="2"/></attvalues></edge></edges></graph></gexf>',
]


def read(data):
    settings = CHOICES[data[0] % len(CHOICES)] if data else None
    sys.stdin = io.TextIOWrapper(io.BytesIO(data[1:]))
    try:
        if settings is None:
            assert all(read_communities("-"))
            return
        with open_source("-") as source:
            for tails, heads, weights, vertices, _ in read_graph(Reading(source, settings)):
                labels = tails.to_pylist() + heads.to_pylist() + vertices.to_pylist()
                assert len(tails) == len(heads) and all(label and "\0" not in label for label in labels)
                assert weights is None or (len(weights) == len(tails) and np.all(weights >= 0))
    except InputError:
        pass


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as corpus:
        for number, seed in enumerate(SEEDS):
            for choice in (0, CHOICES.index(None)):
                Path(corpus, f"{number}-{choice}").write_bytes(bytes([choice]) + seed.encode())
        atheris.Setup([*sys.argv, corpus], read)
        atheris.Fuzz()
