"""XML, streamed through expat within the limits. It may declare no entity, and nothing is fetched."""

import re
from collections.abc import Iterable
from typing import NoReturn
from xml.parsers import expat

from graphstore.readers.limits import MAX_LINE_BYTES, MAX_NESTING
from graphstore.readers.reading import Reading
from graphstore.readers.text import Text

_DECLARED_ENCODING = re.compile(r"""<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)""")
_BARE_DOCTYPE = re.compile(rb"<!DOCTYPE[^<>\[]*>", re.IGNORECASE)


class XmlReader:
    """A subclass hears of each element, by its name without a namespace. By itself, this only checks."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.depth = 0  # of the element in hand; the root's is 1
        self._fed = self._last_tag_at = self._blank_lines = 0
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.buffer_text = True
        parser.StartDoctypeDeclHandler = lambda *_: self.fail(
            "the DOCTYPE declares entities or defaults, which are never expanded; remove it"
        )
        parser.StartElementHandler = self._begin
        parser.EndElementHandler = self._end
        parser.CharacterDataHandler = self.text

    def begin(self, tag: str, attributes: dict[str, str]) -> None:
        pass

    def text(self, text: str) -> None:
        pass

    def end(self, tag: str) -> None:
        pass

    @property
    def line(self) -> int:
        return self._parser.CurrentLineNumber + self._blank_lines

    def fail(self, problem: str) -> NoReturn:
        raise self.reading.error(problem, self.line)

    def read_file(self) -> None:
        reading = self.reading
        declared = _DECLARED_ENCODING.match(reading.start())
        # A declaration that can be read as UTF-8 is not in UTF-16, whatever it says.
        unsettled = reading.text.encoding == "utf-8" and not reading.settings.encoding
        if declared and unsettled and not declared[1].lower().startswith("utf"):
            reading.text = Text(reading.source, declared[1])
        self.read(reading.text.utf8_chunks())

    def read(self, chunks: Iterable[bytes]) -> None:
        for chunk in chunks:
            self._feed(chunk)
        self._feed(b"", last=True)

    def _feed(self, chunk: bytes, last: bool = False) -> None:
        if not self._fed:  # XML allows no blank ahead of its declaration, but pasted files have them
            content = chunk.removeprefix("\ufeff".encode()).lstrip()
            self._blank_lines += chunk.count(b"\n") - content.count(b"\n")
            # Under a DOCTYPE that names a file, expat would drop an unknown entity without a word.
            chunk = _BARE_DOCTYPE.sub(lambda found: b"\n" * found[0].count(b"\n"), content, count=1)
        self._fed += len(chunk)
        try:
            self._parser.Parse(chunk, last)
        except expat.ExpatError as error:
            is_bad_token = error.code == expat.errors.codes[expat.errors.XML_ERROR_INVALID_TOKEN]
            advice = "; if it is in a code page, pass --encoding" if is_bad_token else ""
            self.fail(f"the XML is broken: {expat.ErrorString(error.code)}{advice}")
        if self._fed - self._last_tag_at > MAX_LINE_BYTES:
            self.fail(f"a tag or a text is longer than {MAX_LINE_BYTES:,} bytes")

    def _begin(self, name: str, attributes: dict[str, str]) -> None:
        self._last_tag_at = self._parser.CurrentByteIndex
        self.depth += 1
        if self.depth > MAX_NESTING:
            self.fail(f"elements are nested more than {MAX_NESTING} deep")
        self.begin(name.rpartition(":")[2], attributes)

    def _end(self, name: str) -> None:
        self.end(name.rpartition(":")[2])
        self.depth -= 1
