"""What a table's column names say: whether a row is a header, and where the ends and the weight are."""

# ruff: noqa: SIM905 (lists of words are easier to read as text)

import re
from collections.abc import Sequence

from graphstore.mapping import folded
from graphstore.readers.reading import is_count
from graphstore.readers.tables.sample import HASH, TIME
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
WEIGHT_NAMES = ("weight", "weights", "edgeweight", "value", "w")
_ROW_NUMBER_NAMES = ("", "index", "unnamed0", "row", "edgeid", "id")
_EXTRA_NAMES = ("weight", "weights", "edgeweight", "timestamp")

# For `usual_ends`. Two names must be alike but for their roles, or hold nothing but roles and things.
_MARKS = (("1", "2"), ("a", "b"), ("start", "end"), ("out", "in"))  # these need a thing, as in `node1`
_ROLES = (
    ("from|src|source|orig|origin|originator", "to|dst|dest|destination|target|resp|beneficiary|bene"),
    ("sender|payer|remitter|debtor|debit", "receiver|recipient|payee|beneficiary|creditor|credit"),
    ("caller|calling", "callee|called"),
    ("buyer|borrower", "seller|lender"),
    ("bait|ligand", "prey|receptor"),
    ("regulator|tf|drug", "target"),
    *_MARKS,
    ("account|customer|client|cardholder", "counterparty|merchant|server"),
)
_THINGS = frozenset(
    "node vertex v user person account acct party address addr wallet iban ip host h protein gene interactor "
    "name symbol".split()
)
_IDS = frozenset("id ids number num no key".split())
_TIMES = frozenset("time timestamp t ts date datetime day year step created at".split())
_MEASURES = frozenset(
    "weight weights w value count amount amt price cost total score rating quantity qty duration distance "
    "length balance bytes packets age minutes seconds".split()
)
_ABOUT_AN_END = (
    _TIMES | _MEASURES | frozenset("port type label labels country city bank currency organism".split())
)
_ABOUT_A_ROW = frozenset("relation relationship predicate interaction type kind label title subject".split())
_ROW_ID = re.compile(
    r".*(transaction|txn|tx|tran|trans|payment|transfer|event|edge|interaction|row|record|call|message|log|trip"
    r"|flow|request|relationship|link)(id|no|num|number|hash|ref|key)|hash|s?uid|[ug]uid|ref|reference"
)


def plain_name(name: str) -> str:
    """`Node ID`, `node_id` and Neo4j's `nodeId:int` are all `nodeid`."""
    return folded(re.sub(r"(?<=\w):(int|long|float|double|string)$", "", name.casefold()))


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


def usual_ends(names: Sequence[str]) -> tuple[int, int] | None:
    """Two columns with names that a trade gives to ends. These are less sure than `named_ends`."""
    words = {
        at: found for at, name in enumerate(names[:200]) if not _ABOUT_AN_END & set(found := _words(name))
    }
    for roles in _ROLES:
        tails, heads = (
            [
                (at, [word for word in found if word not in role])
                for at, found in words.items()
                if role & set(found)
            ]
            for role in (set(each.split("|")) for each in roles)
        )
        twins = ((tail, head, rest) for tail, rest in tails for head, other in heads if rest == other)
        for tail, head, rest in twins:
            if tail != head and (_THINGS.intersection(rest) or (roles not in _MARKS and set(rest) <= _IDS)):
                return tail, head
        plain = [[at for at, rest in found if set(rest) <= _THINGS | _IDS] for found in (tails, heads)]
        pairs = [(tail, head) for tail in plain[0] for head in plain[1] if tail != head]
        if pairs and roles not in _MARKS:
            return pairs[0]
    return None


def interaction_names(names: Sequence[str]) -> tuple[int, int] | None:
    """Cytoscape's columns `name` and `interaction`, in a table that has none for the ends."""
    plain = [plain_name(name[:100]) for name in names]
    pairs = (
        pair
        for pair in (("name", "interaction"), ("sharedname", "sharedinteraction"))
        if set(pair) <= set(plain)
    )
    return (
        None
        if named_ends(names)
        else next(((plain.index(one), plain.index(other)) for one, other in pairs), None)
    )


def names_an_end(name: str) -> bool:
    return any(word in role.split("|") for roles in _ROLES for role in roles for word in _words(name))


def names_kinds(one: str, other: str) -> bool:
    """As `user` and `item` do."""
    return bool(_KINDS.fullmatch(f"{plain_name(one[:100])} {plain_name(other[:100])}"))


def names_a_row(name: str) -> bool:
    """As `transaction_id` and `hash` do."""
    return bool(_ROW_ID.fullmatch(plain_name(name[:100])))


def describes_a_row(name: str) -> bool:
    is_an_id = names_a_row(name) or plain_name(name) in _ROW_NUMBER_NAMES
    return is_an_id or not _ABOUT_A_ROW.isdisjoint(_words(name))


def names_a_time(name: str) -> bool:
    return not _TIMES.isdisjoint(_words(name))


def names_a_measure(name: str) -> bool:
    return not _MEASURES.isdisjoint(_words(name))


def names_an_id(name: str) -> bool:
    return "id" in _words(name)


def could_be_labels(names: Sequence[str]) -> bool:
    """Whether names such as `head` and `tail` might as well be an edge in a graph of words."""
    return not any(_SURE_WORDS.search(name) for name in names)


def looks_like_header(names: Sequence[str], below: Sequence[Sequence[str]]) -> bool:
    """Whether a row with no `named_ends` is a header all the same, judged against the rows below it."""
    plain = [plain_name(name[:100]) for name in names]
    if len(names) < 2 or not below:  # alone, two words may well be an edge
        return len(names) > 2 and all(map(_is_word, names)) and usual_ends(names) is not None
    if any(name in _EXTRA_NAMES for name in plain[2:]) or (len(names) > 2 and interaction_names(names)):
        return True
    if not names[0] and all(row[0] for row in below):  # over pandas' index
        return True
    tail, head = first_two(names)
    labels = {field for row in below for field in row[: head + 1][tail:]}
    if any(
        not name or name in labels or re.match(r"[-+]?\.?\d", name) for name in (names[tail], names[head])
    ):
        return False
    if len(below) > 1 and all(re.fullmatch(r"-?\d+(\.0+)?", label) for label in labels):
        return True
    for at in range(head + 1, min(len(names), 20)):
        if len(below) > 1 and _is_word(names[at]) and _all_match(below, at, re.compile(NUMBER)):
            return True
    # Over ids, dates or amounts. Two columns alone may be an edge from a word to a number.
    patterns = (TIME, HASH, re.compile(NUMBER)) if len(names) > 2 else (TIME,)
    for at, name in enumerate(names[:20] if len(below) > 2 else ()):
        if (
            _is_word(name)
            and not HASH.fullmatch(name)
            and any(_all_match(below, at, each) for each in patterns)
        ):
            return True
    if twins := _TWINS.fullmatch(f"{plain[tail]} {plain[head]}"):
        stem = twins[1] or twins[2]
        pairs = [" ".join(plain_name(field[:100]) for field in row[tail : head + 1]) for row in below]
        return not any(stem in pair or _TWINS.fullmatch(pair) for pair in pairs)
    if usual := usual_ends(names):  # unless the rows are like it, as `ip3,ip4` is like `ip1,ip2`
        words = _words(names[usual[0]])
        return not any(
            len(words) > 1 and _words(field)[:1] == words[:1] for row in below for field in row[:2]
        )
    return names_kinds(names[tail], names[head])


def first_two(names: Sequence[str]) -> tuple[int, int]:
    """The first two columns that are not called row numbers."""
    first = 0
    while len(names) > first + 2 and plain_name(names[first][:100]) in _ROW_NUMBER_NAMES:
        # In `id,friend_id,weight` the id is an end.
        if names[first] and plain_name(names[first + 2][:100]) in WEIGHT_NAMES + _EXTRA_NAMES:
            break
        first += 1
    return first, first + 1


def place_of(names: Sequence[str], wanted: str | int) -> int | None:
    """The column that a user means by a name, or by a number from 1."""
    if isinstance(wanted, str):
        for same in (str.strip, str.casefold, plain_name):
            if same(wanted) in (found := [same(name) for name in names]):
                return found.index(same(wanted))
    return int(wanted) - 1 if is_count(str(wanted)) and 1 <= int(wanted) <= (len(names) or 10_000) else None


def _words(name: str) -> list[str]:
    """`nameOrig`, `id.orig_h` and `node1_id` have two or three each."""
    name = re.sub(r"(?i)^(src|dst|source|dest)(?=ip$|addr|host$|port$)", r"\1 ", name[:100])
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return re.findall(r"[^\W\d_]+|\d+", re.sub(r"counter.party", "counterparty", spaced.casefold()))


def _is_word(name: str) -> bool:
    return bool(re.match(r"[^\W\d]", name)) and plain_name(name[:100]) not in _NOT_NUMBERS


def _all_match(rows: Sequence[Sequence[str]], at: int, pattern: re.Pattern[str]) -> bool:
    return all(at < len(row) and pattern.fullmatch(row[at]) for row in rows)
