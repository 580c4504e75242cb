import bz2
import gzip
import io
import lzma
import subprocess
import sys
import tarfile
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from graphstore import InputError
from graphstore.readers.text import text_lines, text_lines_or_errors
from tests.support.data import ROOT

TEXT = "Zoë b\n\nb Müller\n"
LINES = [(1, "Zoë b"), (2, ""), (3, "b Müller")]


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


def tarred(data):
    buffer, member = io.BytesIO(), tarfile.TarInfo("edges")
    member.size = len(data)
    with tarfile.open(fileobj=buffer, mode="w") as archive:
        archive.addfile(member, io.BytesIO(data))
    return buffer.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zip": lambda data: zipped({"x/edges.txt": data, "README.md": "", "__MACOSX/x/._edges.txt": ""}),
    "gzip in zip": lambda data: zipped({"edges.gz": gzip.compress(data)}),
}


class Trickle(io.RawIOBase):
    """Standard input that hands over a few bytes at a time."""

    def __init__(self, data, step):
        self.buffer, self._data, self._step = self, io.BytesIO(data), step

    def read(self, size):
        return self._data.read(min(size, self._step))


@given(
    st.lists(st.text("ab é😀\u2028\x85\f", max_size=5), max_size=5),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]),
    st.sampled_from(["", "\ufeff"]),
    st.sampled_from([bytes, *PACKERS.values()]),
    st.integers(1, 7),
)
def test_the_same_lines_however_they_are_stored_and_cut(lines, end, encoding, mark, pack, step):
    lines = ["first", *lines]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(sys, "stdin", Trickle(pack((mark + end.join(lines) + end).encode(encoding)), step))
        assert list(text_lines("-")) == list(enumerate(lines, 1))


@pytest.mark.parametrize("packing", PACKERS)
def test_compression_is_told_by_content_and_damage_is_named(load, packing):
    data = PACKERS[packing](TEXT.encode())
    assert list(text_lines(load.write(data))) == LINES
    assert "data is damaged" in load.refusal(data[:-9])


def test_a_code_page_is_not_guessed(load):
    path = load.write(TEXT.encode("cp1252"))
    with pytest.raises(InputError, match=r"line 1: .*--encoding cp1252"):
        list(text_lines(path))
    assert list(text_lines(path, "windows-1252")) == LINES


@pytest.mark.parametrize("encoding", ["klingon", "base64", ""])
def test_an_unknown_encoding_is_refused(load, encoding):
    assert "is not an encoding" in load.refusal(TEXT, encoding=encoding)


@pytest.mark.parametrize(
    "data",
    [
        b"one\n\xff\xfe\nthree",
        b"one\n" + b"x" * 11 + b"\nthree",
        b"one\n" + b"x" * 3_000_000 + b"\nthree",
        "\ufeffone\n\ud800\nthree".encode("utf-16-le", "surrogatepass"),
    ],
    ids=["not UTF-8", "just too long", "far too long", "not UTF-16"],
)
def test_a_bad_line_can_fail_alone(load, data):
    first, (number, error), last = text_lines_or_errors(load.write(data), max_line_bytes=10)
    assert (first, number, last) == ((1, "one"), 2, (3, "three"))
    assert isinstance(error, InputError) and "line 2" in str(error)


@pytest.mark.parametrize(
    ("data", "problem"),
    [
        (zipped({"nodes.csv": "", "edges.csv": ""}), "2 data files (nodes.csv, edges.csv)"),
        (zipped({"[Content_Types].xml": "", "xl/workbook.xml": ""}), "save the sheet as CSV"),
        (gzip.compress(tarred(b"a b\n")), "tar archive"),
        (b"\x28\xb5\x2f\xfd....", "zstd"),
        (b"a b\nc\0d e\n", "line 2: it has a NUL"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(b"a b")))), "more than 3 times"),
        (b"", "no vertices"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_not_read_is_named(load, data, problem):
    assert problem in load.refusal(data)


def test_a_missing_file_and_a_folder_are_named(tmp_path):
    for path, problem in ((tmp_path / "absent", "No such file"), (tmp_path, "Is a directory")):
        with pytest.raises(InputError, match=problem):
            list(text_lines(path))


def test_standard_input_is_answered_line_by_line_without_heavy_imports():
    echo = """
import sys
from graphstore.readers.text import text_lines
for _, line in text_lines("-"):
    print(line, "numba" in sys.modules or "pyarrow" in sys.modules, flush=True)
"""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", echo], cwd=ROOT, text=True, bufsize=1, **pipes) as child:
        for word in ("a", "second"):
            child.stdin.write(f"{word}\n")
            assert child.stdout.readline() == f"{word} False\n"
