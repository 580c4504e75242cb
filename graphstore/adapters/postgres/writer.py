"""Writing a version and pointing the graph to it, in one transaction: a load that fails leaves no trace."""

import secrets
import struct
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

import msgspec
import psycopg
from psycopg import sql

from graphstore.adapter import Totals
from graphstore.adapters.postgres import layout
from graphstore.adapters.postgres.layout import SCHEMA, Facts
from graphstore.errors import StoreError
from graphstore.mapping import Mapping
from graphstore.packing import Batch, Packer
from graphstore.position import Position

Connection = psycopg.Connection[Any]

_LOCK = 0x4C454D4E  # an advisory lock, under which loads take turns at the two shared tables
_COPY_START, _COPY_END = b"PGCOPY\n\xff\r\n\0" + bytes(8), b"\xff\xff"
_ROW_START = struct.Struct(
    ">h5i"
)  # four cells: the id and the degree with their lengths, and the label's length
# For this transaction. A server before 17 has no transaction_timeout.
_NO_TIMEOUTS = """SELECT set_config(name, '0', true) FROM pg_settings
WHERE name IN ('statement_timeout', 'transaction_timeout', 'idle_in_transaction_session_timeout')"""
_READERS = f"""SELECT DISTINCT rolname
FROM pg_class, aclexplode(relacl) LEFT JOIN pg_roles ON pg_roles.oid = grantee
WHERE pg_class.oid = '{SCHEMA}.graph'::regclass AND privilege_type = 'SELECT'"""


def prepare(db: Connection, shown: str) -> None:
    """Make the schema and the shared tables if they are missing. Refuses tables that are not ours."""
    with db.transaction():
        db.execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED, READ WRITE")  # which a replica refuses
        db.execute(_NO_TIMEOUTS)
        db.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])
        # From the catalogue itself, since the server's cache of it may be older than our turn at the lock.
        found = db.execute(
            "SELECT relname, obj_description(pg_class.oid, 'pg_class') FROM pg_namespace LEFT JOIN pg_class "
            "ON relnamespace = pg_namespace.oid AND relname IN ('graph', 'version') WHERE nspname = %s",
            [SCHEMA],
        ).fetchall()
        if ("graph", layout.MARK) in found:
            for (newest,) in db.execute(f"SELECT coalesce(max(format_version), 0) FROM {SCHEMA}.version"):
                layout.check_format(newest, shown)
        elif any(name for name, _ in found):
            raise StoreError(
                f"the schema {SCHEMA} of {shown} has tables that are not ours; it is left as it is"
            )
        else:
            db.execute(("" if found else f"CREATE SCHEMA {SCHEMA};") + layout.TABLES)


def write_version(
    db: Connection,
    graph: str,
    batches: Iterable[Batch],
    position: Position | None,
    weighted: bool,
    replaces: tuple[object, ...] | None,
    mapping: Mapping | None,
) -> tuple[Totals, str]:
    version_id, packer = secrets.token_hex(8), Packer(weighted)
    table = layout.table_of(version_id)
    with db.transaction():
        db.execute("SET TRANSACTION ISOLATION LEVEL READ COMMITTED")
        db.execute(_NO_TIMEOUTS)
        # Rows are hashes and small numbers, which take longer to unpack than to read.
        db.execute(
            f"CREATE TABLE {table} {layout.VERTICES}; ALTER TABLE {table} ALTER packed SET STORAGE EXTERNAL"
        )
        with db.cursor().copy(f"COPY {table} FROM STDIN (FORMAT binary, FREEZE)") as copy:
            copy.write(_COPY_START)
            for batch in batches:
                copy.write(_as_rows(*packer.pack(*batch)))
            copy.write(_COPY_END)
        totals, graph_version = packer.finish()
        db.execute(f"ALTER TABLE {table} ADD PRIMARY KEY (id)")
        db.execute(f"CREATE INDEX ON {table} ({layout.key_of('label')}, id); ANALYZE {table}")
        for (role,) in db.execute(_READERS).fetchall():  # whoever can read the pointer can read the graph
            reader = sql.SQL("PUBLIC") if role is None else sql.Identifier(role)
            db.execute(sql.SQL(f"GRANT SELECT ON {table} TO ") + reader)
        db.execute(
            f"INSERT INTO {SCHEMA}.version VALUES (%s, %s, %s, %s)",
            [
                version_id,
                graph,
                layout.FORMAT_VERSION,
                msgspec.json.encode(Facts(totals, graph_version, position, mapping)).decode(),
            ],
        )
        db.execute("SELECT pg_advisory_xact_lock(%s)", [_LOCK])
        now = db.execute(f"SELECT version FROM {SCHEMA}.graph WHERE name = %s", [graph]).fetchone()
        if replaces not in (None, now or ()):
            raise StoreError("the graph was replaced meanwhile, and is left as it is now; run this again")
        db.execute(
            f"INSERT INTO {SCHEMA}.graph VALUES (%s, %s) "
            "ON CONFLICT (name) DO UPDATE SET version = excluded.version, previous = graph.version",
            [graph, version_id],
        )
    _clear_old_versions(db, graph)
    return totals, graph_version


def _as_rows(ids: range, labels: list[str], degrees: list[int], packed: list[bytearray]) -> bytes:
    parts: list[bytes | bytearray] = []
    for vertex, label, degree, row in zip(ids, map(str.encode, labels), degrees, packed, strict=True):
        parts += _ROW_START.pack(4, 4, vertex, 4, degree, len(label)), label, len(row).to_bytes(4), row
    return b"".join(parts)


def _clear_old_versions(db: Connection, graph: str) -> None:
    """All but the current one and the one before, which workers may not have left yet.

    One that is locked, as by a backup, or that another role owns, is left for a later load.
    """
    with suppress(psycopg.Error):
        old = db.execute(
            f"SELECT id FROM {SCHEMA}.version JOIN {SCHEMA}.graph ON name = version.graph "
            "WHERE name = %s AND id NOT IN (graph.version, coalesce(previous, ''))",
            [graph],
        ).fetchall()
        for (version_id,) in old:
            with suppress(psycopg.Error), db.transaction():
                db.execute(
                    f"SET LOCAL lock_timeout = '2s'; DROP TABLE IF EXISTS {layout.table_of(version_id)}"
                )
                db.execute(f"DELETE FROM {SCHEMA}.version WHERE id = %s", [version_id])
