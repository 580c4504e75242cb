"""Text in any encoding, with any line end, as numbered lines. The one place where input is decoded."""

import codecs
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from graphstore.errors import InputError
from graphstore.readers.code_page import as_western_text
from graphstore.readers.limits import MAX_LINE_BYTES
from graphstore.readers.source import CHUNK_BYTES, Location, Source, open_source

# UTF-32 first: its little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: "utf-8",
}
_UNMARKED = {
    rb"[^\0]\0\0\0": "utf-32-le",
    rb"\0\0\0[^\0]": "utf-32-be",
    rb"[^\0]\0[^\0][\0-\x08]": "utf-16-le",
    rb"\0[^\0][\0-\x08][^\0]": "utf-16-be",
}

# What cannot be decoded becomes a lone surrogate, which is not UTF-8 either: so only its own line fails.
codecs.register_error("graphstore.mark", lambda error: ("\udcff", getattr(error, "end", 0)))


class Block(NamedTuple):
    """Whole lines in UTF-8, parted by "\\n", with none after the last."""

    first_line: int
    data: bytes

    def lines(self) -> Iterator[tuple[int, str]]:
        return enumerate(self.data.decode().split("\n"), self.first_line)


def text_lines(
    source: Location, encoding: str | None = None, *, max_line_bytes: int = MAX_LINE_BYTES
) -> Iterator[tuple[int, str]]:
    """Each line of a file, or of standard input for "-", with its number and without its end.

    Blank lines are included. Raises `InputError` for a file or a line that cannot be read.
    """
    with open_source(source) as opened:
        text = Text(opened, encoding, max_line_bytes)
        yield from text.lines(text.raw_blocks())


def text_lines_or_errors(
    source: Location, encoding: str | None = None, *, max_line_bytes: int = MAX_LINE_BYTES
) -> Iterator[tuple[int, str | InputError]]:
    """As `text_lines`, but an undecodable or over-long line comes as its error, and reading goes on."""
    with open_source(source) as opened:
        text = Text(opened, encoding, max_line_bytes)
        for block in text.raw_blocks():
            for number, line in enumerate(block.data.split(b"\n"), block.first_line):
                try:
                    yield number, text.decode(line, number)
                except InputError as error:
                    yield number, error


class Text:
    """A source's text. A byte-order mark wins over `encoding`, which wins over UTF-8."""

    def __init__(
        self, source: Source, encoding: str | None = None, max_line_bytes: int = MAX_LINE_BYTES
    ) -> None:
        self.source = source
        self.encoding = _encoding_of(source.peek(4, wait=False), encoding)
        self.is_guessed = False
        self._max_line_bytes = max_line_bytes
        self._may_guess = (
            not encoding and source.peek(3, wait=False) != codecs.BOM_UTF8 and self.encoding == "utf-8"
        )
        self._example = ", such as --encoding cp1252"

    def utf8_chunks(self) -> Iterator[bytes]:
        if self.source.document:
            raise self.source.error("it is a workbook or an archive of arrays, not text; save it as CSV")
        if self.encoding == "utf-8":
            yield from iter(self.source.read, b"")
            return
        try:
            for piece in codecs.iterdecode(iter(self.source.read, b""), self.encoding, "graphstore.mark"):
                yield piece.encode(errors="surrogatepass")
        except UnicodeError as error:  # a codec that takes no error handler
            raise self.source.error(f"it is not {self.encoding} text ({error})") from None

    def raw_blocks(self) -> Iterator[Block]:
        """Lines as soon as they arrive, unchecked. An over-long one is cut to just past the limit."""
        number, unfinished, skipping = 1, bytearray(), False
        for chunk in _with_plain_line_ends(self.utf8_chunks()):
            if skipping:
                _, end, chunk = chunk.partition(b"\n")
                skipping = not end
            whole, end, rest = chunk.rpartition(b"\n")
            if end:
                yield Block(number, _without_marks(bytes(unfinished) + whole))
                number += whole.count(b"\n") + 1
                unfinished.clear()
            unfinished += rest
            if len(unfinished) > self._max_line_bytes + len(codecs.BOM_UTF8):
                yield Block(number, bytes(unfinished))
                number, unfinished, skipping = number + 1, bytearray(), True
        if last := _without_marks(bytes(unfinished)).removesuffix(b"\x1a"):  # DOS ends a file with Ctrl-Z
            yield Block(number, last)

    def blocks(self) -> Iterator[Block]:
        """Large blocks that are known to be text, of lines within the limit. Only here is cp1252 guessed."""
        self._example = ""  # where cp1252 would do, it is used
        for block in map(self._as_utf8, _joined(self.raw_blocks())):
            if len(block.data) > self._max_line_bytes or b"\0" in block.data or not _is_utf8(block.data):
                for number, line in self.lines([block]):
                    if "\0" in line:
                        raise self.source.error(
                            "it has a NUL byte: it is not text, or needs --encoding", number
                        )
            yield block

    def _as_utf8(self, block: Block) -> Block:
        if not self._may_guess or block.data.isascii():
            return block
        if (text := as_western_text(block.data)) is not None:
            self.encoding, self.is_guessed = "cp1252", True
            return Block(block.first_line, text.encode())
        if self.is_guessed:
            raise self.source.error(
                "it reads as cp1252 up to here, but not further; name its code page with --encoding",
                block.first_line,
            )
        self._may_guess = False
        return block

    def lines(self, blocks: Iterable[Block]) -> Iterator[tuple[int, str]]:
        for block in blocks:
            for number, line in enumerate(block.data.split(b"\n"), block.first_line):
                yield number, self.decode(line, number)

    def decode(self, line: bytes, number: int) -> str:
        if len(line) > self._max_line_bytes:
            raise self.source.error(f"the line is longer than {self._max_line_bytes:,} bytes", number)
        try:
            return line.decode()
        except UnicodeDecodeError as error:
            near = line[max(error.start - 20, 0) : error.end + 20].decode(errors="replace")
            raise self.source.error(
                f"{near!r} is not {self.encoding.upper()} text; save the file as UTF-8, or name its "
                f"encoding{self._example or ' with --encoding'}",
                number,
            ) from None


def encoding_name(given: str) -> str:
    """Python's name for an encoding. Raises `InputError` if it has none."""
    try:
        "a".encode(given)  # unlike a look-up, this refuses codecs that are not for text
    except (LookupError, ValueError):
        raise InputError(f"{given!r} is not an encoding; try utf-8, utf-16 or cp1252") from None
    return codecs.lookup(given).name.removesuffix("-sig")


def _encoding_of(start: bytes, given: str | None) -> str:
    given = None if given is None else encoding_name(given)
    marked = next((name for mark, name in _MARKS.items() if start.startswith(mark)), None)
    guessed = next((name for shape, name in _UNMARKED.items() if re.match(shape, start)), None)
    if given in ("utf-16", "utf-32"):  # these leave the byte order open
        return marked or guessed or f"{given}-le"
    return marked or given or guessed or "utf-8"


def _with_plain_line_ends(chunks: Iterable[bytes]) -> Iterator[bytes]:
    after_return = False
    for chunk in chunks:
        rest = chunk.removeprefix(b"\n") if after_return else chunk
        after_return = chunk.endswith(b"\r")
        yield rest.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in rest else rest


def _joined(blocks: Iterable[Block]) -> Iterator[Block]:
    """Pipes and decompressors hand over a few kilobytes at a time."""
    waiting: list[Block] = []
    size = 0
    for block in blocks:
        waiting.append(block)
        size += len(block.data) + 1
        if size >= CHUNK_BYTES // 2:
            yield Block(waiting[0].first_line, b"\n".join(part.data for part in waiting))
            waiting, size = [], 0
    if waiting:
        yield Block(waiting[0].first_line, b"\n".join(part.data for part in waiting))


def _without_marks(lines: bytes) -> bytes:
    """Files joined with `cat` have a byte-order mark at the start of later lines too."""
    if lines.isascii():
        return lines
    return lines.removeprefix(codecs.BOM_UTF8).replace(b"\n" + codecs.BOM_UTF8, b"\n")


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode()
    except UnicodeDecodeError:
        return False
    return True
