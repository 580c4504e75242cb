"""How a store's rows became edges. It keeps this, so that later rows name the same vertices."""

import re
from collections.abc import Sequence
from typing import Any, Literal

import msgspec
from msgspec import Struct

BLANKS = " \t\v\f\xa0"  # around a field of a text, they are no part of it
# A row is deleted if a column of such a name, in its plain form, says so.
DELETED_NAMES = ("deleted", "isdeleted")
TRUE_WORDS, FALSE_WORDS = ("true", "t", "yes", "y", "1"), ("false", "f", "no", "n", "0", "")


class EndColumn(Struct, frozen=True, omit_defaults=True):
    """A column of ends. `holds` is None if the table had no rows."""

    place: int
    prefix: str = ""
    holds: Literal["integers", "text"] | None = None
    decimals: str = ""  # what follows each integer, such as the .0 that pandas writes
    missing: tuple[str, ...] = ()  # the words that were out of place there, and so stood for no value


class TableMapping(Struct, frozen=True, omit_defaults=True):
    """The first end is linked to each of the others. Without a header, the `columns` have empty names."""

    columns: tuple[str, ...]
    ends: tuple[EndColumn, ...]
    weight: int | None = None
    is_text: bool = False  # so `BLANKS` were stripped
    has_repeats: bool = False  # several rows named one pair
    has_overlaps: bool = False  # a pair was named both ways round, or by another table too

    def name(self, place: int | None) -> str:
        return self.columns[place] if place is not None and place < len(self.columns) else ""

    def ends_among(self, names: Sequence[str]) -> list[tuple[int, EndColumn]]:
        """Each end that is among these columns, after its place there. Empty unless they make an edge."""
        found = [(place_among(names, self.name(end.place)), end) for end in self.ends]
        ends = [(place, end) for place, end in found if place is not None]
        return ends if len(ends) > 1 and found[0][0] is not None else []


class Mapping(Struct, frozen=True, omit_defaults=True):
    """`settings` are those of `load` that decide labels and weights, where they were given."""

    settings: dict[str, Any] = {}
    tables: tuple[TableMapping, ...] = ()
    keeps_id_spaces: bool | None = None  # None if no table had any

    def tables_for(self, names: Sequence[str]) -> list[TableMapping]:
        """Of the tables whose ends are among these columns, that which has the most of them.

        Others with the same first end follow, unless that one has them all and its ends were guessed.
        """
        own = set(map(folded, names))
        shared = {
            table: len(own & set(map(folded, table.columns)))
            for table in self.tables
            if table.ends_among(names)
        }
        found = sorted(shared, key=lambda table: -shared[table])
        if not found or (shared[found[0]] == len(own) and "columns" not in self.settings):
            return found[:1]
        return [table for table in found if table.ends_among(names)[0][0] == found[0].ends_among(names)[0][0]]

    def as_text(self) -> str:
        return msgspec.json.encode(self, enc_hook=str).decode()  # a name may be of a subclass of str

    @classmethod
    def of_text(cls, text: str | None) -> "Mapping | None":
        """Raises `ValueError`."""
        return None if text is None else msgspec.json.decode(text, type=cls)


def place_among(names: Sequence[str], wanted: str) -> int | None:
    """An export may call a column `Account ID`, and the database `account_id`."""
    for same in (str, folded):
        if same(wanted) and same(wanted) in (found := list(map(same, names))):
            return found.index(same(wanted))
    return None


def folded(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())
