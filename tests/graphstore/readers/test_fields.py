import io

from hypothesis import given, settings
from hypothesis import strategies as st

from graphstore import InputError
from graphstore.readers.fields import Splitter
from graphstore.readers.reading import Reading
from graphstore.readers.settings import ReadSettings
from graphstore.readers.source import Source
from graphstore.readers.text import Block

PIECES = ["a", "é", " ", "\t", "\xa0", "\v", ",", "#", '"', '"a"', '""', '"a,\n b"']


def outcome(read):
    try:
        return list(read())
    except InputError as error:
        return str(error)


@settings(max_examples=400)
@given(
    st.lists(st.lists(st.sampled_from(PIECES), max_size=6).map("".join), min_size=1, max_size=4),
    st.sampled_from([" ", "\t", ","]),
    st.booleans(),
    st.booleans(),
)
def test_blocks_split_at_once_as_they_do_line_by_line(lines, delimiter, comments, whole):
    reading = Reading(Source(io.BytesIO(), "text"), ReadSettings())
    slow, fast = (Splitter(reading, delimiter, comments=comments) for _ in range(2))
    numbered = list(enumerate("\n".join(lines).split("\n"), 1))

    blocks = [Block(number, line.encode()) for number, line in numbered]

    def in_blocks():
        for rows in fast.rows(iter([Block(1, "\n".join(lines).encode())] if whole else blocks)):
            for line, start, width in zip(rows.lines, rows.starts, rows.widths, strict=True):
                yield line, rows.values[start : start + width].to_pylist()

    assert outcome(in_blocks) == outcome(lambda: slow.records(numbered))
    assert fast.comment_lines == slow.comment_lines
