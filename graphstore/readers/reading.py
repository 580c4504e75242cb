"""One file being read: its text, the user's settings, and the notes that say what it was taken to be."""

import functools
import io
import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from graphstore.adapter import Int64s
from graphstore.errors import InputError
from graphstore.mapping import Mapping, TableMapping
from graphstore.readers.advice import FLAGS, Advice
from graphstore.readers.bad_rows import BadRows, LineNumbers
from graphstore.readers.edges import Edges, Strings
from graphstore.readers.limits import MAX_LABEL_BYTES, MAX_UNMENTIONED_VERTICES
from graphstore.readers.settings import ReadSettings
from graphstore.readers.source import Source
from graphstore.readers.text import Block, Text

BATCH_ROWS = 2**16
COMMENT_MARKS = ("#", "%")

_HEAD_ROWS = 1000
_HEAD_LINES = 100_000
_HEAD_BYTES = 2**20
# Excel's form from 12 digits on; the six digits of C's %g; and any float from 10^16 on, which is past 2^53.
_ROUNDED = (
    r"^-?[1-9](([.,]\d{1,10})?E\+(1[1-9]|[2-9]\d)|[.,]\d{5}[eE]\+(0[6-9]|1\d)"
    r"|([.,]\d+[eE]\+?|e\+)(1[6-9]|[2-9]\d)|\d{16,}\.0)$"
)


class Head(NamedTuple):
    """The first lines, numbered, from which a file's form is told. `complete` if they are all it has."""

    lines: list[tuple[int, str]]
    complete: bool

    def content(self) -> list[tuple[int, str]]:
        """The lines that are neither blank nor comments."""
        return [(number, line) for number, line in self.lines if _has_content(line)]


@dataclass
class Ledger:
    """What the sources of one load have in common."""

    has_several: bool = False
    applied: set[tuple[str, str]] = field(default_factory=set)  # each setting that was of use, and for what
    guessed: dict[tuple[str, ...], tuple[int, int]] = field(
        default_factory=dict
    )  # a folder's columns, by their names
    doubts: dict[str, InputError | None] = field(default_factory=dict)  # for a label, if it is the top hub
    tables: list[TableMapping] = field(default_factory=list)  # how each was read
    of_stores: list[Mapping] = field(default_factory=list)  # those of the sources that are stores
    has_namesakes: bool = False  # so the vertices' ids are their labels
    is_update: bool = False
    known: Mapping = field(default_factory=Mapping)  # for an update, that of its store
    guesses: list[str] = field(default_factory=list)  # each that the rows of an update's store might overturn


class Reading:
    def __init__(
        self, source: Source, settings: ReadSettings, ledger: Ledger | None = None, advice: Advice = FLAGS
    ) -> None:
        self.source = source
        self.settings = settings
        self.ledger = ledger or Ledger()
        self.advice = advice
        self.error = source.error
        self.bad_rows = BadRows(source, settings.skip_bad_rows, advice)
        self.repeats_first_line = False  # each part of a folder starts with it
        self.text = Text(source, settings.encoding)
        self.format = ""
        self.notes: list[str] = []
        self.omissions: list[str] = []  # the notes that tell of lines that gave no edge
        self._unread = self._blocks_past_skipped_lines()
        self._held: list[Block] = []

    @functools.cached_property
    def head(self) -> Head:
        lines: list[tuple[int, str]] = []
        rows = size = 0
        for block in self._unread:
            self._held.append(block)
            for number, raw in enumerate(io.BytesIO(block.data + b"\n"), block.first_line):
                size += len(raw)
                if rows >= _HEAD_ROWS or len(lines) >= _HEAD_LINES or (rows and size > _HEAD_BYTES):
                    return Head(lines, complete=False)
                line = raw[: min(len(raw) - 1, _HEAD_BYTES)].decode(errors="ignore")  # cut within a letter
                lines.append((number, line))
                rows += _has_content(line)
                if size > _HEAD_BYTES:
                    return Head(lines, complete=False)
        return Head(lines, complete=True)

    def blocks(self, first_line: int = 1) -> Iterator[Block]:
        """The text from a line on, the head included. It can be read once."""
        held, self._held = self._held, []
        return _from_line(itertools.chain(held, self._unread), first_line)

    def lines(self, first_line: int = 1) -> Iterator[tuple[int, str]]:
        for block in self.blocks(first_line):
            yield from block.lines()

    def start(self, size: int = 2048) -> str:
        """The text's first characters, for formats whose lines may be of any length."""
        return self.source.peek(size).decode(self.text.encoding, "ignore").lstrip("\ufeff \t\r\n")

    def note_omission(self, note: str) -> None:
        self.notes.append(note)
        self.omissions.append(note)

    def note_guess(self, guess: str) -> None:
        self.ledger.guesses.append(f"{self.source.name}: {guess}")

    def applies(self, setting: str, detail: object = "") -> None:
        self.ledger.applied.add((setting, str(detail)))

    def is_named(self, *suffixes: str) -> bool:
        """A name settles only what the content leaves open."""
        return self.source.file_name.lower().endswith(suffixes)

    def labels(self, labels: Strings, lines: LineNumbers) -> Strings:
        """The labels, once none is found to be empty or too long."""
        lengths = pc.binary_length(labels).to_numpy()
        if (at := first_true((lengths == 0) | (lengths > MAX_LABEL_BYTES))) is not None:
            problem = f"longer than {MAX_LABEL_BYTES:,} bytes" if lengths[at] else "missing"
            raise self.error(f"a vertex's label is {problem}", int(lines[at]))
        self.check_is_exact(labels, lines)
        return labels

    def check_is_exact(self, labels: Strings, lines: LineNumbers, shows_floats: bool = False) -> None:
        """Unless the first rows have shown floats, only one with a plus sign is looked for."""
        is_checked = self.settings.check and not self.settings.as_written
        if not is_checked or not (shows_floats or may_contain(labels, b"+")):
            return
        if (at := first_true(pc.match_substring_regex(labels, _ROUNDED))) is not None:
            problem = f"the id {excerpt(labels[at].as_py())} was rounded, as by a spreadsheet or a float"
            advice = f"export the ids again as text. {self.advice.overrule}"
            raise self.error(f"{problem}, so several vertices may have become one; {advice}", int(lines[at]))

    def check_declared(self, vertices: int, mentions: int, line: int) -> None:
        if vertices > mentions + MAX_UNMENTIONED_VERTICES:
            raise self.error(
                f"it declares {vertices:,} vertices, of which more than {MAX_UNMENTIONED_VERTICES:,} appear "
                f"nowhere else; to load only the edges, pass --format edgelist --skip-lines {line}",
                line,
            )

    def _blocks_past_skipped_lines(self) -> Iterator[Block]:
        if skipped := self.settings.skip_lines:
            self.note_omission(f"skipped the first {counted(skipped, 'line')}")
        yield from _from_line(self.text.blocks(), skipped + 1)


def numbered_vertices(count: int, side: str | None = None, start: int = 1) -> Iterator[Edges]:
    """So many vertices, numbered from `start`."""
    for first in range(start, start + count, BATCH_ROWS):
        labels = as_labels(np.arange(first, min(first + BATCH_ROWS, start + count)))
        yield Edges(vertices=on_side(side, labels) if side else labels)


def on_side(side: str, labels: Strings) -> Strings:
    """The labels of one side of a bipartite graph."""
    return pc.binary_join_element_wise(side, labels, ":")


def on_sides(edges: Edges) -> Edges:
    return edges._replace(tails=on_side("left", edges.tails), heads=on_side("right", edges.heads), ends=None)


def as_labels(numbers: Int64s) -> Strings:
    return pa.array(numbers).cast(pa.string())


def may_contain(texts: Strings, *characters: bytes) -> bool:
    """A quick look at all their bytes at once."""
    data = texts.buffers()[2]
    return data is not None and any(map(data.to_pybytes().__contains__, characters))


def first_true(flags: object) -> int | None:
    found = np.flatnonzero(np.asarray(flags))
    return int(found[0]) if len(found) else None


def is_count(text: str) -> bool:
    """Whether the text is a whole number that fits 64 bits."""
    return text.isascii() and text.isdigit() and len(text) <= 18


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def excerpt(text: str) -> str:
    """A user's text, quoted and cut short for a message."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def _has_content(line: str) -> bool:
    return line.lstrip()[:1] not in ("", *COMMENT_MARKS)


def _from_line(blocks: Iterator[Block], first_line: int) -> Iterator[Block]:
    for block in blocks:
        unwanted = first_line - block.first_line
        if unwanted <= 0:
            yield block
        elif unwanted <= block.data.count(b"\n"):
            yield Block(first_line, block.data.split(b"\n", unwanted)[-1])
