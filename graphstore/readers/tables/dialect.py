"""Telling a table's delimiter and its header from its first lines."""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from weakref import WeakKeyDictionary

from graphstore.errors import InputError
from graphstore.readers.fields import ParsedRow, Splitter
from graphstore.readers.reading import Reading, is_count
from graphstore.readers.settings import DELIMITERS, SPACE
from graphstore.readers.tables.names import could_be_labels, looks_like_header, named_ends, usual_ends
from graphstore.readers.tables.remembering import is_known_header
from graphstore.readers.tables.sample import SAMPLE_ROWS
from graphstore.readers.weights import NUMBER

TITLE_ROWS = 10  # a header is looked for among so many

SAMPLE_CHARACTERS = 20_000  # of each line
_EXCEL_HINT = re.compile(r'"?sep=(.)"?', re.IGNORECASE)
_FIRST_ROWS: WeakKeyDictionary[Reading, tuple[str, list[ParsedRow]]] = WeakKeyDictionary()


def sample(reading: Reading, delimiter: str, *, comments: bool) -> list[ParsedRow]:
    """The rows of the head, up to one that is broken or cut off; reading the file will report that."""
    lines = [(number, line[:SAMPLE_CHARACTERS]) for number, line in reading.head.lines]
    records = []
    try:
        for record in Splitter(reading, delimiter, comments=comments).records(lines[bool(hinted(reading)) :]):
            records.append(record)
            if len(records) == SAMPLE_ROWS:
                break
    except InputError:
        pass
    return records


def first_rows(reading: Reading) -> tuple[str, list[ParsedRow]]:
    """The delimiter, and the `sample` that it gives. Several formats ask, so it is worked out once."""
    if reading not in _FIRST_ROWS:
        delimiter = find_delimiter(reading)
        comments = reading.settings.comments is not False
        _FIRST_ROWS[reading] = delimiter, sample(reading, delimiter, comments=comments)
    return _FIRST_ROWS[reading]


def hinted(reading: Reading) -> str | None:
    """The delimiter in a first line such as Excel's `sep=;`."""
    hint = _EXCEL_HINT.fullmatch(reading.head.lines[0][1]) if reading.head.lines else None
    return hint[1] if hint and hint[1] in DELIMITERS.values() else None


def delimiter_name(delimiter: str) -> str:
    return next((f"{name}s" for name, mark in DELIMITERS.items() if mark == delimiter), repr(delimiter))


def find_delimiter(reading: Reading) -> str:
    """The delimiter that gives a known header, or else that parts the most rows. Ties go by `DELIMITERS`."""
    if given := reading.settings.delimiter_mark or hinted(reading):
        return given
    comments = reading.settings.comments is not False
    present = [mark for mark in DELIMITERS.values() if any(mark in line for _, line in reading.head.lines)]
    tables = {
        mark: [record.fields for record in sample(reading, mark, comments=comments)]
        for mark in dict.fromkeys([*present, SPACE])
    }
    for mark, rows in tables.items():
        for at, row in enumerate(rows[:TITLE_ROWS]):
            is_header = named_ends(row) or is_known_header(reading, row)
            if is_header and mark != SPACE and all(len(below) > 1 for below in rows[at + 1 : at + 2]):
                return mark
    spaced = tables.pop(SPACE)
    parted = {mark: sum(len(row) > 1 for row in rows) for mark, rows in tables.items()}
    best = max(parted, key=parted.__getitem__, default=SPACE)
    if best == SPACE or not parted[best]:
        return SPACE
    if reading.settings.format != "csv" and _spaces_fit_better(spaced, best, tables[best]):
        return SPACE
    for rival in tables:
        if best != rival and best.isprintable() and _could_part(tables[rival], rival, reading):
            first, second = (delimiter_name(mark) for mark in (best, rival))
            raise reading.error(
                f"its fields could be parted by {first} or by {second}; say which with --delimiter",
                reading.head.content()[0][0],
            )
    return best


def find_header(
    reading: Reading,
    records: Sequence[ParsedRow],
    find_named: Callable[[Sequence[str]], tuple[int, int] | None] = named_ends,
) -> int | None:
    """Which record is the header, if any. Those above it are a title."""
    settings = reading.settings
    if settings.header is False:
        return None
    rows = [record.fields for record in records]
    chosen = [*(settings.columns or ()), None if settings.unweighted else settings.weights]
    wanted = {name.casefold() for name in chosen if isinstance(name, str) and not is_count(name)}
    for at, row in enumerate(rows[:TITLE_ROWS]):
        named = {field.casefold() for field in row}
        # Of several tables, each may have only some of the columns.
        if wanted and len(wanted & named) >= (
            min(len(wanted), 2) if reading.ledger.has_several else len(wanted)
        ):
            return at
        if at == 0 and any(
            str(name).casefold() in named for name in settings.prefix or () if not is_count(str(name))
        ):
            return at
        is_alone = len(rows) == 1 and settings.allow_empty and all(re.match(r"[^\W\d]", name) for name in row)
        if is_alone or is_known_header(reading, row):
            return at
        places = find_named(row)
        doubtful = find_named is named_ends and could_be_labels(row)
        if places and _heads(row, max(places), rows[:at], rows[at + 1 :], doubtful):
            return at
    first = next((at for at, row in enumerate(rows[:TITLE_ROWS]) if len(row) > 1), None)
    is_sheet = reading.source.unit == "row"
    if first is not None and not settings.header and _is_a_band(rows[first], rows[first + 1 :], is_sheet):
        return first + 1
    if first is not None and (settings.header or looks_like_header(rows[first], rows[first + 1 :])):
        return first
    return None


def _is_a_band(row: list[str], below: list[list[str]], is_sheet: bool) -> bool:
    """Whether a row with gaps or repeats only groups the columns, whose names are in the next one."""
    has_groups = "" in row[1:] or len(set(row)) < len(row)
    has_names_below = below and not any(re.fullmatch(f"|{NUMBER}", name) for name in below[0])
    if usual_ends(row) or not (has_groups and has_names_below):
        return False
    return bool(is_sheet or usual_ends(below[0])) and looks_like_header(below[0], below[1:])


def _heads(
    row: list[str], last_place: int, above: list[list[str]], below: list[list[str]], doubtful: bool
) -> bool:
    """Whether a row with known names is a header, and neither an edge nor a title such as `From A to B`."""
    if below and all(len(fields) <= last_place for fields in below):
        return False
    labels = {field for fields in below if fields != row for field in fields if field}
    alike = [fields for fields in above if len(fields) == len(row)]
    if doubtful and (alike or labels.intersection(row)):
        return False
    return not any(labels.union(row).intersection(filter(None, fields)) for fields in alike)


def is_phrase(records: Sequence[ParsedRow]) -> bool:
    """Among fields parted by spaces, whether what looks like a header is rather the words of a title."""
    first, *below = records
    ends = named_ends(first.fields)
    if not below or (ends and max(ends) < len(below[0].fields)):
        return False
    return len(first.fields) != len(below[0].fields) or below[0].line > first.line + 1


def title_rows(reading: Reading, records: Sequence[ParsedRow]) -> int:
    """In a table with no header, how many records are a title: lone phrases, with a blank row below."""
    count = next((at for at, record in enumerate(records[:TITLE_ROWS]) if len(record.fields) > 1), 0)
    if not count or not all(re.search(r"[^\W\d] ", record.fields[0]) for record in records[:count]):
        return 0
    between = range(records[count - 1].line + 1, records[count].line)
    has_gap = any(not line.strip(" \t,;|") for number, line in reading.head.lines if number in between)
    return count if has_gap else 0


def heads_hashtags(reading: Reading, delimiter: str, first: ParsedRow) -> bool:
    """Whether most of the lines below a row of plain words are edges from a hashtag, not comments."""
    if delimiter == SPACE or not all(field[:1].isalpha() for field in first.fields):
        return False
    below = [
        record.fields for record in sample(reading, delimiter, comments=False) if record.line > first.line
    ]
    width = len(first.fields)
    tagged = [row for row in below if width > 1 and len(row) == width and re.fullmatch(r"#\w\S*", row[0])]
    tags = sum(field.startswith("#") for row in tagged for field in row[:2])
    return tags > 1 and 2 * len(tagged) > len(below)


def _spaces_fit_better(spaced: list[list[str]], mark: str, rows: list[list[str]]) -> bool:
    widths = Counter(len(row) for row in spaced if len(row) > 1)
    if max(widths.values(), default=0) > sum(len(row) > 1 for row in rows):
        return True
    if mark == "\t":  # `1 2<tab>0.5`
        numeric = all(re.fullmatch(NUMBER, field) for row in spaced for field in row)
        return numeric and any(" " in field for row in rows for field in row[:2])
    # `a b 0,5`
    return (
        mark == ","
        and bool(spaced)
        and all(
            len(row) > 2 and "," not in row[0] + row[1] and re.fullmatch(NUMBER, row[2]) for row in spaced
        )
    )


def _could_part(rows: list[list[str]], mark: str, reading: Reading) -> bool:
    """Whether a mark parts every row alike, and is not punctuation or a decimal comma."""
    lines = [line for _, line in reading.head.content()]
    if len({len(row) for row in rows}) != 1 or len(rows[0]) < 2 or not lines:
        return False
    return mark != "," or not all(re.search(r", |\d,\d", line) for line in lines)
