"""What `networkx.write_edgelist` writes: two labels and a Python dictionary."""

import ast
import re
import warnings
from collections.abc import Iterator

from graphstore.mapping import BLANKS
from graphstore.readers.collector import EdgeBatcher, weight_among
from graphstore.readers.edges import Edges
from graphstore.readers.reading import COMMENT_MARKS, Reading, counted, excerpt
from graphstore.readers.settings import SPACE

_DICTIONARY = re.compile(r"""[ \t,;|]\{\s*+(\}|['"][^'"]*+['"]\s*:.*\})\s*$""")
_ONLY_A_WEIGHT = re.compile(r"\{'weight': (?:([-+.\w]+)|np\.\w+\(([-+.\w]+)\))\}")
_MAX_DICTIONARY_CHARACTERS = 100_000  # Python's parser takes hundreds of bytes for each


def matches(reading: Reading) -> bool:
    lines = reading.head.content()[:1]
    return any(_DICTIONARY.search(line[:_MAX_DICTIONARY_CHARACTERS]) for _, line in lines)


def read(reading: Reading) -> Iterator[Edges]:
    reading.format = "networkx edge list"
    delimiter = reading.settings.delimiter_mark or _delimiter(reading)
    split = re.compile(r"[ \t]+" if delimiter == SPACE else re.escape(delimiter)).split
    batcher, comments = EdgeBatcher(reading), 0
    for number, text in reading.lines():
        line = text.strip(BLANKS)
        if reading.settings.comments is not False and line.startswith(COMMENT_MARKS):
            comments += 1
        elif line:
            fields = [field.strip(BLANKS) for field in split(line, maxsplit=2)]
            attributes = _attributes(fields[2]) if len(fields) > 2 else {}
            if len(fields) < 2 or attributes is None:
                problem = f"{excerpt(line)} is not two labels and a dictionary"
                reading.bad_rows.one(
                    number, problem, "if labels have spaces, write it with another delimiter"
                )
                continue
            batcher.add(number, fields[0], fields[1], weight_among(reading, attributes))
            yield from batcher.take()
    batcher.finish()
    yield from batcher.take()
    if comments:
        reading.note_omission(f"skipped {counted(comments, 'comment line')}; see --no-comments")


def _delimiter(reading: Reading) -> str:
    """The mark that comes before the dictionary."""
    for _, line in reading.head.content()[:1]:
        if found := _DICTIONARY.search(line[:_MAX_DICTIONARY_CHARACTERS]):
            labels = line[: found.start() + 1].strip(" ")
            if labels[-1:] in tuple("\t,;|") and labels.count(labels[-1]) > 1:
                return labels[-1]
    return SPACE


def _attributes(text: str) -> dict[str, str] | None:
    """Each value as text. The dictionary is parsed, never evaluated."""
    if text == "{}":
        return {}
    if simple := _ONLY_A_WEIGHT.fullmatch(text):
        return {"weight": simple[1] or simple[2]}
    if len(text) > _MAX_DICTIONARY_CHARACTERS:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(text, mode="eval").body
            if not isinstance(tree, ast.Dict):
                return None
            keys = [key.value if isinstance(key, ast.Constant) else None for key in tree.keys]
            return {str(key).casefold(): _text(value) for key, value in zip(keys, tree.values, strict=True)}
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        return None


def _text(value: ast.expr) -> str:
    if isinstance(value, ast.Call) and len(value.args) == 1 and ast.unparse(value.func).startswith("np."):
        value = value.args[0]  # np.float64(0.5)
    return str(value.value) if isinstance(value, ast.Constant) else ast.unparse(value)
