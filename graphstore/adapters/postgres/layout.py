"""The tables of a store in PostgreSQL. All are in a schema of our own, and one database holds many graphs.

Each load makes a *version*: a table of vertices that never changes. A graph is a pointer to one.
"""

import math
import re
from typing import NamedTuple

import msgspec

from graphstore.adapter import Totals
from graphstore.adapters.postgres.link import NO_SUCH_TABLE, Link, QueryFailed
from graphstore.errors import StoreError
from graphstore.mapping import Mapping
from graphstore.position import Position

FORMAT_VERSION = 1
SCHEMA = "lemon_worker"
MARK = "lemon-worker's graphs"  # the comment on the table `graph`, by which we know that these are ours

TABLES = f"""
CREATE TABLE {SCHEMA}.version (
    id text PRIMARY KEY, graph text NOT NULL, format_version integer NOT NULL, facts json NOT NULL,
    loaded_at timestamptz NOT NULL DEFAULT clock_timestamp());
CREATE TABLE {SCHEMA}.graph (
    name text PRIMARY KEY, version text NOT NULL REFERENCES {SCHEMA}.version, previous text);
COMMENT ON TABLE {SCHEMA}.graph IS $${MARK}$$;
"""
# Labels are bytes, which no collation or encoding of the database can touch.
VERTICES = "(id integer NOT NULL, degree integer NOT NULL, label bytea NOT NULL, packed bytea NOT NULL)"

_CURRENT = f"""SELECT version.id, format_version::text, facts::text
FROM {SCHEMA}.graph JOIN {SCHEMA}.version ON version.id = graph.version WHERE name = $1""".encode()
_NO_SUCH_COLUMN = "42703"


class Facts(msgspec.Struct):
    totals: Totals
    graph_version: str
    position: Position | None = None
    mapping: Mapping | None = None


class Version(NamedTuple):
    """`id` is random, so that no other server, and no restored backup, has another graph under it."""

    id: str
    format_version: int
    facts: Facts


def key_of(label: str) -> str:
    """The part of a label that is indexed, since an index's entry cannot hold the longest."""
    return f"substring({label} FROM 1 FOR 512)"


def table_of(version_id: str) -> str:
    if not re.fullmatch("[0-9a-f]{16}", version_id):
        raise StoreError(f"{SCHEMA}.version is damaged: it has an id that is not ours")
    return f"{SCHEMA}.vertex_{version_id}"


def current_row(link: Link) -> list[bytes | None] | None:
    """That of the version which the graph points to, or None if there is no such graph."""
    try:
        found = link.rows(_CURRENT, link.address.graph.encode(), is_counted=False)
    except QueryFailed as failure:
        if failure.state in (NO_SUCH_TABLE, _NO_SUCH_COLUMN):
            return None
        raise
    link.has_worked = True
    return found[0] if found else None


def current_version(link: Link) -> Version:
    shown = link.address.shown
    if (row := current_row(link)) is None:
        raise StoreError(f"{shown} does not exist; build it with `lemon-worker load SOURCE STORE`")
    version_id, format_version, text = ((cell or b"").decode() for cell in row)
    check_format(int(format_version), shown)
    try:
        facts = msgspec.json.decode(text, type=Facts)
        if min(facts.totals.vertices, facts.totals.edges) >= 0 and 0 <= facts.totals.volume < math.inf:
            return Version(version_id, int(format_version), facts)
    except msgspec.DecodeError:
        pass
    raise StoreError(f"{shown} is damaged: its totals are missing or impossible")


def check_format(format_version: int, shown: str) -> None:
    if format_version > FORMAT_VERSION:
        raise StoreError(
            f"{shown} has format version {format_version}, newer than this release reads ({FORMAT_VERSION}); "
            "upgrade lemon-worker"
        )
