"""What a table's column names say: whether a row is a header, and where the ends and the weight are."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from graphstore.readers.reading import Reading, excerpt, is_count
from graphstore.readers.weights import NUMBER

# The likeliest first: a table with `source` and `target` may use `start` and `end` for times.
_END_WORDS = (
    ("source|src", "target|dst|dest|destination|tgt|trg"),
    ("from", "to"),
    ("origin", "dest|destination"),
    ("sender", "receiver|recipient"),
    ("follower", "followee|followed|following"),
    ("citing", "cited"),
    ("parent", "child"),
    ("subject", "object"),
    ("head", "tail"),
)
_AFFIX = "(?:node|vertex|user|id|name|label){0,2}"
_ENDS = [[re.compile(f"{_AFFIX}(?:{words}){_AFFIX}") for words in pair] for pair in _END_WORDS]
_START_AND_END = [re.compile(f"{word}{_AFFIX}") for word in ("start", "end")]
_NEO4J_ENDS = [re.compile(rf"_{word}|.*:{word}_id(\(.*\))?", re.IGNORECASE) for word in ("start", "end")]
_NOT_NUMBERS = ("nan", "inf", "infinity", "na", "null", "none")  # a broken weight, not a name
_KIND = (
    "(?:node|vertex|user|person|friend|neighbou?r|item|product|actor|movie|author|coauthor|paper|member|group"
    "|account|customer|hashtag|tag|protein|gene|word|term|entity|character|city|team|player|page|col|column"
    "|name|id|label)(?:id|name)?"
)
_KINDS = re.compile(f"{_KIND} {_KIND}")
_TWINS = re.compile(rf"({_KIND})(?:1 \1[2]|a \1b)|[an](name|id) [bm]\2")  # gene1, gene2; a.name, b.name
_SURE_WORDS = re.compile("source|src|from|_start|start_id", re.IGNORECASE)
_WEIGHT_NAMES = ("weight", "weights", "edgeweight", "value", "w")
_ROW_NUMBER_NAMES = ("", "index", "unnamed0", "row", "edgeid", "id")
_EXTRA_NAMES = ("weight", "weights", "edgeweight", "timestamp")


@dataclass(frozen=True, slots=True)
class Columns:
    """Places in a row, from 0. `vertex` holds the id in the rows of a Neo4j export that are nodes."""

    tail: int
    head: int
    weight: int | None
    vertex: int | None = None


def plain_name(name: str) -> str:
    """`Node ID`, `node_id` and Neo4j's `nodeId:int` are all `nodeid`."""
    return re.sub(r"[\W_]", "", re.sub(r"(?<=\w):(int|long|float|double|string)$", "", name.casefold()))


def named_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """The two columns whose names say that they are an edge's ends."""
    plain = [plain_name(name[:100]) for name in names]
    searches = [(_NEO4J_ENDS, names), *((pair, plain) for pair in _ENDS), (_START_AND_END, plain[:3])]
    for patterns, texts in searches:
        tail, head = (
            [at for at, text in enumerate(texts) if pattern.fullmatch(text)] for pattern in patterns
        )
        if tail and head:
            return tail[0], head[0]
    return None


def could_be_labels(names: Sequence[str]) -> bool:
    """Whether names such as `head` and `tail` might as well be an edge in a graph of words."""
    return not any(_SURE_WORDS.search(name) for name in names)


def looks_like_header(names: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether a row with no `named_ends` is a header all the same, judged against the rows below it."""
    plain = [plain_name(name[:100]) for name in names]
    if len(names) < 2 or not below:
        return False
    if any(name in _EXTRA_NAMES for name in plain[2:]):
        return True
    if not names[0] and all(row[0] for row in below):  # over pandas' index
        return True
    tail, head = _first_two(names)
    labels = {field for row in below for field in row[: head + 1][tail:]}
    if any(
        not name or name in labels or re.match(r"[-+]?\.?\d", name) for name in (names[tail], names[head])
    ):
        return False
    if len(below) > 1 and all(re.fullmatch(r"-?\d+", label) for label in labels):
        return True
    for at in range(head + 1, min(len(names), 20)):
        is_word = re.match(r"[^\W\d]", names[at]) and plain[at] not in _NOT_NUMBERS
        if (
            is_word
            and len(below) > 1
            and all(at < len(row) and re.fullmatch(NUMBER, row[at]) for row in below)
        ):
            return True
    if twins := _TWINS.fullmatch(f"{plain[tail]} {plain[head]}"):
        stem = twins[1] or twins[2]
        pairs = [" ".join(plain_name(field[:100]) for field in row[tail : head + 1]) for row in below]
        return not any(stem in pair or _TWINS.fullmatch(pair) for pair in pairs)
    return bool(_KINDS.fullmatch(f"{plain[tail]} {plain[head]}"))


def choose_columns(reading: Reading, names: Sequence[str], used: Sequence[int], line: int | None) -> Columns:
    """`names` is empty if there is no header. `used` lists the columns that hold anything."""
    settings = reading.settings
    plain = [plain_name(name) for name in names]
    if settings.columns:
        tail, head = (_find(reading, names, wanted, "--columns", line) for wanted in settings.columns)
    elif names:
        tail, head = named_ends(names) or _first_two(names)
        if plain[:2] in (["id", "label"], ["id", "name"]) and not named_ends(names):
            raise reading.error("it looks like a table of vertices; if it has edges, pass --columns", line)
    else:
        tail, head = used[:2] if len(used) > 1 else (0, 1)
    weight = None
    if settings.weights is not None:
        weight = None if settings.unweighted else _find(reading, names, settings.weights, "--weights", line)
    elif names:
        found = [plain.index(name) for name in _WEIGHT_NAMES if name in plain]
        weight = next((at for at in found if at not in (tail, head)), None)
    elif not settings.columns and len(used) > 2:
        weight = used[2]
    if len({tail, head, weight}) < 3:
        raise reading.error(
            "the two ends and the weight need a column each; see --columns and --weights", line
        )
    return Columns(tail, head, weight, names.index("_id") if {"_id", "_start"} <= set(names) else None)


def describe(reading: Reading, columns: Columns, names: Sequence[str], used: Sequence[int]) -> None:
    """Note which columns were taken and which were not."""

    def called(at: int) -> str:
        return excerpt(names[at]) if at < len(names) and names[at] else str(at + 1)

    weights = "" if columns.weight is None else f", weights from column {called(columns.weight)}"
    reading.notes.append(f"edges from columns {called(columns.tail)} and {called(columns.head)}{weights}")
    others = [at for at in used if at not in (columns.tail, columns.head, columns.weight, columns.vertex)]
    if others:
        listed = ", ".join(map(called, others[:10])) + (", ..." if len(others) > 10 else "")
        offer = columns.weight is None and not reading.settings.unweighted
        reading.notes.append(f"columns not used: {listed}" + ("; --weights takes one for weights" * offer))


def _first_two(names: Sequence[str]) -> tuple[int, int]:
    first = 0
    while len(names) > first + 2 and plain_name(names[first][:100]) in _ROW_NUMBER_NAMES:
        # In `id,friend_id,weight` the id is an end.
        if names[first] and plain_name(names[first + 2][:100]) in _WEIGHT_NAMES + _EXTRA_NAMES:
            break
        first += 1
    return first, first + 1


def _find(reading: Reading, names: Sequence[str], wanted: str | int, flag: str, line: int | None) -> int:
    if isinstance(wanted, str):
        for same in (str.strip, str.casefold, plain_name):
            if same(wanted) in (found := [same(name) for name in names]):
                return found.index(same(wanted))
    if is_count(str(wanted)) and 1 <= int(wanted) <= (len(names) or 10_000):
        return int(wanted) - 1
    known = f"the columns are {', '.join(map(excerpt, names[:20]))}" if names else "no header was found"
    raise reading.error(f"{flag} names {wanted!r}, but {known}; a number counts from 1", line)
