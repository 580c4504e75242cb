"""docs/database.md, with Debezium, Kafka Connect, PostgreSQL and a JDBC sink."""

import json
import random
import re
import subprocess
import sys
from pathlib import Path

import psycopg
import pytest

import graphstore
from tests.support.connect import Connect
from tests.support.data import ROOT
from tests.support.postgres import Postgres, program
from tests.support.rig import Rig
from tests.support.waiting import wait_until
from tests.support.workers import environment, run

pytestmark = pytest.mark.slow

PAGE = (ROOT / "docs/database.md").read_text()
(TABLES, PAIRS, MEMBERS), (FIRST_LOAD, RELOAD), (SOURCE, SINK) = (
    re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL) for language in ("sql", "sh", "json")
)
PREFIXES = {"account": "acct:", "payer": "acct:", "payee": "acct:", "device": "device:", "card": "card:"}
IN_THE_WINDOW = (
    "SELECT payer, payee, amount FROM transfers, transfer_window WHERE at >= since AND payer <> payee"
)


@pytest.fixture(scope="module")
def server():
    with Postgres(
        settings=["wal_level=logical", "max_replication_slots=20", "max_wal_senders=20"]
    ) as started:
        yield started


@pytest.fixture(scope="module")
def connect(broker, tmp_path_factory):
    with Connect(broker, tmp_path_factory.mktemp("connect")) as started:
        yield started


class Bank(Rig):
    """A database of its own, and the manual's text with this test's names in it."""

    def __init__(self, broker, server, folder):
        super().__init__(broker, folder / "graph.db")
        self.folder, self.edges, database = folder, f"{self.group}.edges", server.new_database()
        self.env["LEMON_EDGE_TOPIC"] = self.edges
        self.db = self.enter_context(psycopg.connect(server.url(database), autocommit=True))
        self.login = {"HOST": "127.0.0.1", "PORT": server.port, "DATABASE": database}
        self.login |= {"USER": "owner", "PASSWORD": server.password}
        self.create(partitions=1).create(self.edges, partitions=3)

    def own(self, text):
        names = self.login | {"lemon.edges": self.edges, "lemon.communities": self.output}
        return re.sub("|".join(map(re.escape, names)), lambda found: str(names[found[0]]), text)

    def shell(self, script):
        path = ":".join(
            [str(Path(sys.executable).parent), str(Path(program("psql")).parent), environment()["PATH"]]
        )
        variables = {f"PG{name}": value for name, value in self.login.items()} | self.env | {"PATH": path}
        done = subprocess.run(
            ["sh", "-ec", self.own(script)],
            cwd=self.folder,
            env=environment(variables),
            capture_output=True,
            text=True,
        )
        assert done.returncode == 0, done.stderr

    def version_of(self, *queries, **settings):
        """The `graph_version` that `load` gives their rows."""
        paths = [self.folder / f"export-{number}.csv" for number in range(len(queries))]
        for path, query in zip(paths, queries, strict=True):
            with self.db.cursor().copy(f"COPY ({query}) TO STDOUT CSV HEADER") as copy:
                path.write_bytes(b"".join(copy))
        return graphstore.load(paths, self.folder / "expected.db", **settings).graph_version

    def has_sent(self, text, topic=None):
        reader = self.consumer(topic or self.edges)
        return lambda: any(text in (each.value() or b"") for each in reader.consume(10_000, 0.05))


@pytest.fixture
def bank(broker, server, tmp_path):
    yield from Bank(broker, server, tmp_path).during_a_test()


def some_statement(rng):
    def account():
        return rng.randrange(25)

    table, column, other = rng.choice(
        [
            ("account_devices", "device", rng.randrange(12)),
            ("account_cards", "card", 10**18 + rng.randrange(12)),
        ]
    )
    one, days = account(), f"now() - interval '{rng.randrange(120)} days'"
    return rng.choices(
        *zip(
            (f"INSERT INTO {table} VALUES ({account()}, {other})", 25),
            (f"DELETE FROM {table} WHERE account = {account()} AND {column} < {other}", 5),
            (
                f"UPDATE {table} SET {column} = {other} WHERE (account, {column} - 1) = ({one}, {other})",
                8,
            ),
            (f"UPDATE {table} SET account = {account()} WHERE account = {account()}", 3),
            (f"UPDATE account_cards SET added = now() WHERE account = {account()}", 3),
            (
                f"INSERT INTO transfers VALUES (DEFAULT, {one}, {account()}, {rng.randrange(900)}, {days})",
                40,
            ),
            (f"DELETE FROM transfers WHERE id % 97 = {rng.randrange(97)}", 3),
            (f"UPDATE transfers SET payer = payee, payee = payer WHERE payer = {account()}", 3),
            (f"UPDATE transfers SET payee = {account()}, at = {days} WHERE id = {rng.randrange(500)}", 5),
            (f"UPDATE transfers SET amount = amount + 7 WHERE payee = {account()}", 4),
            (f"SELECT move_window(now() - interval '{rng.randrange(60, 100)} days')", 1),
            strict=True,
        )
    )[0]


def test_the_graph_equals_the_tables_through_a_restart_a_compact_and_a_reload(bank, connect):
    rng, marks = random.Random(25), iter(range(7_000_000, 8_000_000))

    def change(count):
        for _ in range(count):
            try:
                bank.db.execute(some_statement(rng))
            except psycopg.errors.UniqueViolation:
                continue

    def settle():
        """Changes are sent in order, but a mark speaks only for its own partition, so each gets some."""
        reader, awaited = bank.consumer(bank.edges), {b"%d" % next(marks) for _ in range(20)}
        for mark in sorted(awaited):
            bank.db.execute(f"INSERT INTO account_devices VALUES (0, {int(mark)})")

        def have_come():
            keys = (each.key() or b"" for each in reader.consume(10_000, 0.05))
            awaited.difference_update(re.findall(rb"\d+", b" ".join(keys)))
            return not awaited

        connect.wait_until("bank", have_come, "the changes")

    def assert_equal():
        """The worker's answer, and then the whole graph."""
        settle()
        tables = "TABLE account_devices", "TABLE account_cards", IN_THE_WINDOW
        version = bank.version_of(*tables, prefix=PREFIXES, weights="amount")
        after = json.dumps({str(each.partition()): each.offset() for each in bank.read(bank.edges)})
        request = "acct:1", "acct:2", "--only", "acct:", "--explain"
        live = run("submit", *request, "--after", after, env=bank.env)
        rebuilt = run("expand", bank.folder / "expected.db", *request, "--json")
        assert json.loads(live.stdout)["communities"] == json.loads(rebuilt.stdout)["communities"]
        compacted = run("compact", bank.store, env=bank.env)
        assert version in compacted.stdout and "skipped 0 bad" in compacted.stdout and not compacted.stderr

    bank.db.execute(TABLES)
    bank.db.execute("INSERT INTO transfers SELECT n, n % 9, n % 7, n FROM generate_series(1000, 1040) AS n")
    bank.db.execute(PAIRS)
    change(200)
    bank.shell(FIRST_LOAD)
    worker = bank.worker().wait_until_ready()
    connect.add("bank", settings := json.loads(bank.own(SOURCE)))
    connect.wait_until("bank", lambda: bank.size(bank.edges), "the first rows")
    change(300)
    assert_equal()
    connect.wait_until(
        "bank", lambda: '"snapshot"' not in json.dumps(connect.offsets("bank") or "snapshot"), "an offset"
    )
    change(300)
    settle()
    connect.kill()
    change(200)
    connect.start()
    connect.add("bank", settings)
    change(200)
    assert_equal()
    change(150)
    bank.shell(RELOAD)
    change(150)
    assert_equal()
    assert worker.metric("lemon_edge_events_total", status="rejected") == 0
    assert worker.metric("lemon_edge_events_inexact_total") == 0
    assert "edge event" not in worker.log_text() and "records no offsets" not in worker.log_text()
    connect.remove("bank")


FLAT = {"transforms": "flat,route", "transforms.flat.type": "io.debezium.transforms.ExtractNewRecordState"}
SCHEMAS = {f"{part}.converter.schemas.enable": "true" for part in ("key", "value")}
PRECISE = SCHEMAS | {"decimal.handling.mode": "precise"}
FORMS = {
    "schemas": PRECISE,
    "double": {"decimal.handling.mode": "double", "provide.transaction.metadata": "true"},
    "flat": FLAT | PRECISE,
    "flat_bare": FLAT,
    "rewritten": FLAT
    | {"transforms.flat.delete.tombstone.handling.mode": "rewrite", "transforms.flat.add.fields": "op"},
    "cloud_events": PRECISE | {"value.converter": "io.debezium.converters.CloudEventsConverter"},
}


def test_each_form_of_a_change_and_what_cannot_be_followed(bank, connect):
    bank.db.execute(
        """CREATE TABLE links (account numeric(9), device numeric, weight numeric(8, 2),
            PRIMARY KEY (account, device));
        CREATE TABLE cards (id serial PRIMARY KEY, account int NOT NULL, card int NOT NULL);
        ALTER TABLE cards REPLICA IDENTITY FULL;
        CREATE TABLE logins (id serial PRIMARY KEY, account int NOT NULL, device int NOT NULL);
        INSERT INTO links VALUES (0, 0, 1), (1, 2, 3.5); INSERT INTO cards VALUES (DEFAULT, 1, 1)"""
    )
    tables = "TABLE links", "SELECT account, card FROM cards"
    settings = {"prefix": {name: PREFIXES[name] for name in ("account", "device", "card")}}
    bank.version_of(*tables, **settings)
    common = {
        "table.include.list": "public.links,public.cards",
        "message.key.columns": "public.cards:account,card",
    }
    forms = {name: common | form for name, form in FORMS.items()}
    forms["careless"] = {"table.include.list": "public.logins,public.links"}
    for name, form in forms.items():
        bank.create(topic := f"{bank.edges}.{name}", partitions=1)
        graphstore.load(bank.folder / "expected.db", bank.folder / f"{name}.db")
        own = {"topic.prefix": name, "slot.name": name, "publication.name": name}
        routed = {"transforms.route.regex": ".*", "transforms.route.replacement": topic}
        connect.add(name, json.loads(bank.own(SOURCE)) | own | routed | form)
    for name in forms:
        connect.wait_until(name, lambda name=name: bank.size(f"{bank.edges}.{name}"), "the first rows")
    bank.db.execute(
        """INSERT INTO links VALUES (7, 41, 0.25), (40000, 41, 2), (8, 41, 1);
        UPDATE links SET device = 42 WHERE account = 7; UPDATE links SET weight = 9.75 WHERE account = 1;
        DELETE FROM links WHERE account = 8;
        INSERT INTO cards VALUES (DEFAULT, 7, 5), (DEFAULT, 7, 6); UPDATE cards SET card = 9 WHERE card = 5;
        DELETE FROM cards WHERE card = 6;
        INSERT INTO logins VALUES (DEFAULT, 1, 2); UPDATE logins SET device = 3; DELETE FROM logins;
        INSERT INTO cards VALUES (DEFAULT, 7, 987654321)"""
    )

    def compacted(name, last):
        topic = f"{bank.edges}.{name}"
        connect.wait_until(name, bank.has_sent(last, topic), "the changes")
        connect.remove(name)
        return run("compact", bank.folder / f"{name}.db", "--edge-topic", topic, env=bank.env)

    for name in FORMS:
        done = compacted(name, b'"card":987654321')
        assert (name, done.stderr) == (name, "") and bank.version_of(*tables, **settings) in done.stdout
    bank.db.execute("TRUNCATE links")
    done = compacted("careless", b'"op":"t"')
    assert "skipped 2 bad" in done.stdout and "2 of those applied may" in done.stdout
    assert all(cure in done.stderr for cure in ("truncated", "REPLICA IDENTITY FULL", "table of pairs"))


def test_results_go_into_a_table(bank, connect, novel_store):
    bank.store = novel_store
    bank.worker("--result-format", "connect-flat").wait_until_ready()
    connect.add("sink", json.loads(bank.own(SINK)))
    result = json.loads(run("submit", "Fantine", "Tholomyes", env=bank.env).stdout)
    bank.publish(*[{"id": 7, "seeds": ["Nobody"], "context": {"case": "Zoë's"}}] * 2)

    def rows():
        is_made = bank.db.execute("SELECT to_regclass('results')").fetchone()[0]
        return is_made and bank.db.execute("SELECT context, error FROM results WHERE id = '7'").fetchall()

    ((context, error),) = connect.wait_until("sink", rows, "the results")
    assert (json.loads(context), json.loads(error)["code"]) == ({"case": "Zoë's"}, "unknown_seeds")
    assert bank.db.execute(MEMBERS).fetchall() == [
        (result["id"], each) for each in result["communities"][0]["members"]
    ]
    wait_until(lambda: bank.size(bank.output) == 3, "the repeat")
    connect.remove("sink")
