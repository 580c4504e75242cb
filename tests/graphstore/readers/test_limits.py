"""Small files that would unpack to gigabytes are refused before they take much memory."""

import gzip
import tracemalloc

import pytest

from graphstore.readers.limits import MAX_LINE_BYTES

LONG = b"x" * 2**22


@pytest.mark.parametrize(
    ("start", "repeated", "problem"),
    [
        (b"a b\n", LONG, "line 2: the line is longer than 16,777,216 bytes"),
        (b'a,b\n"', b"abc\n" * 2**20, "line 2: a quote is never closed"),
        (b'graph [\nnode [ id "', b"abc\n" * 2**20, "line 2: a quote is never closed"),
        (b"a b\n", b"a " + LONG + b"\n", "line 2: a vertex's label is longer than 4,096 bytes"),
        (b"a b {}\n", b"a " + LONG + b" {}\n", "line 2: a vertex's label is longer than 4,096 bytes"),
        (b"graph [\n", b'node [ id "' + LONG + b'" ]\n', "line 2: a vertex's id is longer than 4,096 bytes"),
        (b'<graphml><node id="', LONG, "a tag or a text is longer than"),
        (b"<graphml><desc>", LONG, "a tag or a text is longer than"),
    ],
    ids=["line", "CSV quote", "GML quote", "label", "networkx label", "GML id", "XML tag", "XML text"],
)
def test_a_bomb_is_refused_early(load, start, repeated, problem):
    bomb = gzip.compress(start) + gzip.compress(repeated, 1) * 250
    tracemalloc.start()
    try:
        assert problem in load.refusal(bomb)
        assert tracemalloc.get_traced_memory()[1] < 8 * MAX_LINE_BYTES
    finally:
        tracemalloc.stop()
