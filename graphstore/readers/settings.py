"""What a user can say about a graph file. Whatever is left as None is told from the content."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from graphstore.errors import InputError
from graphstore.readers.text import encoding_name

FORMATS = (
    *("edgelist", "csv", "tsv", "parquet", "feather", "xlsx", "jsonl"),
    *("networkx", "adjlist", "sif", "edge-index", "matrix", "incidence", "mtx", "metis", "numpy"),
    *("pajek", "dl", "gdf", "gml", "graphml", "gexf", "json"),
)
DECIMAL_MARKS = {"point": ".", "comma": ","}

SPACE = " "  # as a delimiter: any run of spaces and tabs
DELIMITERS = {"ctrl-a": "\x01", "unit-separator": "\x1f"}  # no label has these, so they are tried first
DELIMITERS |= {"tab": "\t", "semicolon": ";", "comma": ",", "pipe": "|", "space": SPACE}

_REMEMBERED = (
    *("encoding", "delimiter", "comments", "quotes", "decimal", "labels", "missing", "as_written"),
    *("columns", "weights", "count_rows", "bipartite", "prefix"),
)


@dataclass(frozen=True, slots=True, kw_only=True)
class ReadSettings:
    """Each field is a keyword of `graphstore.load` and a flag of the `load` command."""

    format: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    header: bool | None = None
    comments: bool | None = None
    quotes: bool = True
    skip_lines: int = 0
    columns: tuple[str | int, ...] | None = None
    weights: str | int | None = None
    count_rows: bool = False
    decimal: str | None = None
    labels: str | None = None
    bipartite: bool = False
    prefix: Mapping[str | int, str] | None = None
    sheet: str | None = None
    missing: Collection[str] = ()
    as_written: bool = False
    skip_bad_rows: bool = False
    allow_empty: bool = False
    check: bool = True

    def __post_init__(self) -> None:
        if self.format not in (None, *FORMATS):
            raise InputError(f"the format is one of {', '.join(FORMATS)}, not {self.format!r}")
        if self.decimal not in (None, *DECIMAL_MARKS):
            raise InputError(f"the decimal mark is point or comma, not {self.decimal!r}")
        if self.columns is not None and (isinstance(self.columns, str) or len(self.columns) < 2):
            raise InputError("name two columns, one for each end of an edge, such as --columns from,to")
        if self.count_rows and self.weights not in (None, "none"):
            raise InputError("--count-rows gives the edges their weights; leave it or --weights out")
        if self.prefix and self.bipartite:
            raise InputError("--bipartite gives the two ends prefixes of its own; leave it or --prefix out")
        if not all(text.isprintable() and len(text) <= 100 for text in (self.prefix or {}).values()):
            raise InputError("a prefix is at most 100 printable characters")
        if isinstance(self.missing, str) or not all(word.isprintable() for word in self.missing):
            raise InputError("missing is a list of printable words, such as ['NA']")
        if self.encoding is not None:
            encoding_name(self.encoding)
        if self.skip_lines < 0:
            raise InputError("the number of lines to skip cannot be negative")
        mark = self.delimiter_mark
        if mark is not None and (not mark or re.search('["\\0\r\n\ud800-\udfff]', mark)):
            raise InputError(
                f"{mark!r} cannot be a delimiter; give one of {', '.join(DELIMITERS)} or a character"
            )

    def remembered(self) -> dict[str, Any]:
        """Those that were given, and that hold for later files too, as JSON can hold them."""
        plain = {
            "columns": self.columns and list(self.columns),
            "prefix": self.prefix and {str(column): text for column, text in self.prefix.items()},
            "missing": tuple(sorted(self.missing)),
        }
        values = {name: plain.get(name, getattr(self, name)) for name in _REMEMBERED}
        return {name: value for name, value in values.items() if value != getattr(ReadSettings(), name)}

    @property
    def delimiter_mark(self) -> str | None:
        if self.delimiter is None:
            return "\t" if self.format == "tsv" else None
        return {**DELIMITERS, r"\t": "\t"}.get(self.delimiter, self.delimiter)

    @property
    def unweighted(self) -> bool:
        return self.weights == "none"
