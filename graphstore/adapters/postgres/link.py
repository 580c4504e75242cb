"""A connection for reading, which is made again when it breaks and never waits for ever.

There is no transaction or session setting, so a pooler may send each statement to another server. Statements
are prepared until one is found missing, as behind such a pooler. Each is named by a digest of its text, so
one that another client left on that server is the same statement.
"""

import hashlib
import os
import re
import select
import threading
from collections.abc import Callable
from time import perf_counter
from typing import Any

import psycopg
from psycopg import pq

from graphstore.adapters.postgres.address import Address
from graphstore.errors import StoreError, StoreUnavailable, TookTooLong

Row = list[bytes | None]

NO_SUCH_TABLE = "42P01"

_TIMEOUT_SECONDS = 10
_DAMAGE = ("XX001", "XX002")
_ALREADY_PREPARED, _NOT_PREPARED = "42P05", "26000"
_NOT_ALLOWED = "42501"
_CANCELLED = "57014"  # as by statement_timeout
_TRANSACTION_TIMED_OUT = "25P04"  # which also ends the connection
_REFUSAL = re.compile(
    r"authentication failed|no password supplied|pg_hba|does not exist|no such|denied|invalid"
)


class QueryFailed(StoreUnavailable):
    """The server answered with an error, which has this SQLSTATE."""

    state = ""


class Link:
    """Until a first statement has worked, a refusal is a `StoreError`. After that it is waited out."""

    def __init__(self, address: Address) -> None:
        self.address = address
        self.on_round_trip: Callable[[float], None] | None = None
        self.has_worked = False
        given = address.settings.get("connect_timeout") or os.environ.get("PGCONNECT_TIMEOUT", "")
        self._timeout_seconds = (int(given) if given.isdecimal() else 0) or _TIMEOUT_SECONDS
        self._connection: psycopg.Connection[Any] | None = None
        self._prepares = True
        self._names: dict[bytes, bytes] = {}  # of the statements that are prepared on this connection
        self._process = os.getpid()
        self._lock = threading.Lock()

    def connect(self, *, for_writing: bool = False) -> psycopg.Connection[Any]:
        """A new connection, which is the caller's to close."""
        settings: dict[str, Any] = {"fallback_application_name": "lemon-worker", **self.address.settings}
        settings |= {"connect_timeout": self._timeout_seconds, "client_encoding": "UTF8"}
        if for_writing and "," in settings.get("host", ""):
            settings.setdefault("target_session_attrs", "read-write")
        try:
            return psycopg.connect(autocommit=True, prepare_threshold=None, **settings)
        except (psycopg.Error, UnicodeError) as error:
            is_final = not self.has_worked and _REFUSAL.search(str(error))
            kind = StoreError if is_final else StoreUnavailable
            raise kind(f"cannot connect to {self.address.shown}: {in_one_line(error)}") from None

    def rows(self, statement: bytes, value: bytes, *, is_counted: bool = True) -> list[Row]:
        """The statement has one parameter. It and the cells are in PostgreSQL's binary form."""
        with self._lock:
            if self._process != os.getpid():  # the parent still uses that socket
                self._connection, self._process = None, os.getpid()
            is_reused = self._connection is not None
            while True:
                if self._connection is None:
                    self._connection, self._names = self.connect(), {}
                started = perf_counter()
                try:
                    result = self._run(self._connection.pgconn, statement, value)
                    break
                except BaseException as error:
                    self._drop()
                    if not isinstance(error, psycopg.Error | TimeoutError):
                        raise
                    is_slow = isinstance(error, TimeoutError)
                    if is_slow or not is_reused:
                        kind = TookTooLong if is_slow else StoreUnavailable
                        raise kind(f"cannot read {self.address.shown}: {in_one_line(error)}") from None
                    is_reused = False  # it may only have been closed for being idle
        if is_counted and self.on_round_trip:
            self.on_round_trip(perf_counter() - started)
        if result.status != pq.ExecStatus.TUPLES_OK:
            raise self._failure(result)
        columns = range(result.nfields)
        return [[result.get_value(row, column) for column in columns] for row in range(result.ntuples)]

    def close(self) -> None:
        """The next statement would connect again."""
        with self._lock:
            self._drop()

    def _drop(self) -> None:
        if self._connection is not None and self._process == os.getpid():
            self._connection.close()
        self._connection = None

    def _run(self, connection: pq.abc.PGconn, statement: bytes, value: bytes) -> pq.abc.PGresult:
        if self._prepares:
            if (name := self._names.get(statement)) is None:
                name = self._names[statement] = (
                    b"lemon_" + hashlib.sha256(statement).hexdigest()[:32].encode()
                )
                connection.send_prepare(name, statement)
                state = _state_of(result := self._result(connection))
                if state not in ("", _ALREADY_PREPARED):
                    del self._names[statement]
                    return result
            connection.send_query_prepared(name, [value], [pq.Format.BINARY], pq.Format.BINARY)
            if _state_of(result := self._result(connection)) != _NOT_PREPARED:
                return result
            self._prepares = False
        connection.send_query_params(statement, [value], None, [pq.Format.BINARY], pq.Format.BINARY)
        return self._result(connection)

    def _result(self, connection: pq.abc.PGconn) -> pq.abc.PGresult:
        """psycopg's cursors have no timeout of their own, and take as long as a short statement does."""
        while connection.flush():
            self._wait(connection, select.POLLIN | select.POLLOUT)
        results = []
        while True:
            while connection.is_busy():
                self._wait(connection, select.POLLIN)
            if (result := connection.get_result()) is None:
                break
            if result.status == pq.ExecStatus.FATAL_ERROR and _state_of(result) == _TRANSACTION_TIMED_OUT:
                raise TimeoutError("the server's transaction_timeout has passed")
            results.append(result)
        if connection.status != pq.ConnStatus.OK:
            raise psycopg.OperationalError(connection.get_error_message())
        return results[0]

    def _wait(self, connection: pq.abc.PGconn, events: int) -> None:
        poller = select.poll()
        poller.register(connection.socket, events)
        if not poller.poll(1000 * self._timeout_seconds):
            raise TimeoutError(f"the server has been silent for {self._timeout_seconds} s")
        connection.consume_input()

    def _failure(self, result: pq.abc.PGresult) -> StoreError:
        state = _state_of(result)
        reason = (result.error_field(pq.DiagnosticField.MESSAGE_PRIMARY) or b"").decode(errors="replace")
        text = f"cannot read {self.address.shown}: {in_one_line(reason)}"
        if state in _DAMAGE or (state == _NOT_ALLOWED and not self.has_worked):
            return StoreError(text)
        if state == _CANCELLED:
            return TookTooLong(text)
        failure = QueryFailed(text)
        failure.state = state
        return failure


def _state_of(result: pq.abc.PGresult) -> str:
    return (result.error_field(pq.DiagnosticField.SQLSTATE) or b"").decode()


def in_one_line(error: object) -> str:
    return " ".join(str(error).split())[:500]
