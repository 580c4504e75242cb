"""Real PostgreSQL servers and PgBouncer on loopback, and a relay that can delay or swallow what passes."""

import os
import secrets
import shutil
import signal
import socket
import socketserver
import subprocess
import tempfile
import threading
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import psycopg

from tests.support.tools import require_tool, unavailable
from tests.support.waiting import free_port, wait_until

# Neither program runs as root.
AS_USER = {"user": "postgres", "group": "postgres", "cwd": "/"} if os.getuid() == 0 else {}


def program(name):
    debians = sorted(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"))
    found = debians[-1] if debians else shutil.which(name)
    return found or unavailable(f"{name} is not installed: apt-get install postgresql")


class Process(ExitStack):
    """One that listens on `port` and keeps its files in `folder`, both for as long as the `with` block."""

    def __init__(self, parent=None):
        super().__init__()
        self.port, self._process = free_port(), None
        self.folder = Path(
            self.enter_context(tempfile.TemporaryDirectory(prefix="lemon-postgres-", dir=parent))
        )
        if AS_USER:
            shutil.chown(self.folder, "postgres")
        self.callback(self.kill)

    def __enter__(self):
        self.start()
        return self

    def start(self):
        """Start, or restart on the same data."""
        if self._process is None:
            with (self.folder / "log").open("a") as log:
                self._process = subprocess.Popen(self.command, stdout=log, stderr=log, **AS_USER)
            wait_until(self._answers, "the server to start")

    def kill(self):
        """SIGKILL for it and its children."""
        if self._process is not None:
            pid = self._process.pid
            os.kill(pid, signal.SIGSTOP)
            children = list(map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))
            for child in children:
                os.kill(child, signal.SIGKILL)
            wait_until(
                lambda: all(" Z " in Path(f"/proc/{each}/stat").read_text() for each in children), "their end"
            )
            self._process.kill()
            self._process.wait()
            self._process = None

    def _answers(self):
        assert self._process.poll() is None, (self.folder / "log").read_text()
        ready = [program("pg_isready"), "-q", "-h", "127.0.0.1", "-p", str(self.port), "-U", "owner"]
        return subprocess.run(ready).returncode == 0


class Postgres(Process):
    """The roles `owner` and `reader` both have `password`. With `primary`, it is that one's standby."""

    def __init__(self, primary=None, settings=(), parent=None):
        initdb = program("initdb")
        super().__init__(parent)
        self.password = primary.password if primary else f"secret-{secrets.token_hex(6)}"
        self._data, self._is_new = self.folder / "data", primary is None
        (self.folder / "password").write_text(self.password)
        if primary:
            making = [program("pg_basebackup"), "-R", "-N", "-c", "fast", "-d", primary.url("postgres")]
        else:
            making = [initdb, "-N", "-U", "owner", "-A", "scram-sha-256", f"--pwfile={self.folder}/password"]
            making += ["-E", "UTF8", "--locale=C"]
        subprocess.run([*making, "-D", self._data], check=True, stdout=subprocess.DEVNULL, **AS_USER)
        settings = (
            "listen_addresses=127.0.0.1",
            f"port={self.port}",
            "unix_socket_directories=",
            "fsync=off",
            *settings,
        )
        self.command = [program("postgres"), "-D", self._data, *(f"--{each}" for each in settings)]

    def start(self):
        super().start()
        if self._is_new:
            self._is_new = False
            self.sql("postgres", f"CREATE ROLE reader LOGIN PASSWORD '{self.password}'")

    def url(self, database, user="owner", ports=None):
        hosts = ",".join(f"127.0.0.1:{port}" for port in ports or [self.port])
        return f"postgresql://{user}:{self.password}@{hosts}/{database}"

    def new_database(self, options=""):
        name = f"test_{secrets.token_hex(4)}"
        self.sql("postgres", f"CREATE DATABASE {name} {options}")
        return name

    def sql(self, database, statement):
        with psycopg.connect(self.url(database), autocommit=True, client_encoding="UTF8") as db:
            cursor = db.execute(statement)
            return cursor.fetchall() if cursor.description else None


class Bouncer(Process):
    """In transaction mode, and it resets the session after each, so that no state can be relied on."""

    def __init__(self, server):
        pgbouncer = require_tool("pgbouncer", "apt-get install pgbouncer")
        super().__init__()
        (self.folder / "users").write_text(
            "".join(f'"{name}" "{server.password}"\n' for name in ("owner", "reader"))
        )
        (self.folder / "ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={server.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {self.port}\nunix_socket_dir =\n"
            f"auth_type = scram-sha-256\nauth_file = {self.folder}/users\npool_mode = transaction\n"
            "server_reset_query_always = 1\nserver_login_retry = 1\n"
        )
        self.command = [pgbouncer, self.folder / "ini"]


class Relay(socketserver.ThreadingTCPServer):
    """What a client sends is late by `delay_seconds`. While `is_silent`, nothing passes or closes."""

    daemon_threads = True

    def __init__(self, target_port, delay_seconds=0):
        super().__init__(("127.0.0.1", 0), None)
        self.port, self.is_silent, self.delay_seconds = self.server_address[1], False, delay_seconds
        self._target_port = target_port
        threading.Thread(target=self.serve_forever, args=[0.02], daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def finish_request(self, client, _):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self._target_port)) as server:
            threading.Thread(target=self._pass_on, args=(server, client, False), daemon=True).start()
            self._pass_on(client, server, True)

    def _pass_on(self, source, target, is_delayed):
        with suppress(OSError):
            target.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while data := source.recv(2**20):
                if is_delayed and self.delay_seconds:
                    time.sleep(self.delay_seconds)
                if not self.is_silent:
                    target.sendall(data)
            target.shutdown(socket.SHUT_RDWR)
