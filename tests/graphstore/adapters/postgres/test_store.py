"""Loading into PostgreSQL and reading from it. The contract of adapters is in ../test_adapters.py."""

import multiprocessing
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier
from urllib.parse import quote

import networkx as nx
import psycopg
import pytest

import graphstore
import lemon
from graphstore import StoreError
from graphstore.adapter import ranks
from graphstore.errors import StoreUnavailable
from graphstore.stores import batches_of, store_at
from tests.support.data import ROOT
from tests.support.postgres import Relay
from tests.support.stores import make_store
from tests.support.workers import environment

AWKWARD = [
    "a",
    "B",
    "_b",
    "é",
    "z",
    "Ｚ",
    "\U0001f34b",
    "'; DROP TABLE graph; --",
    "%s{}\\x00",
    "10",
    "9",
    " ",
]
AWKWARD += [f"{'long ' * 800}{end}" for end in "ab"]


def tables(postgres, url):
    listed = "SELECT tablename FROM pg_tables WHERE schemaname = 'lemon_worker'"
    return sorted(name for (name,) in postgres.sql(url.rpartition("/")[2], listed))


def version(url):
    with graphstore.open(url) as graph:
        return graph.graph_version


@pytest.mark.parametrize(
    "options", ["ENCODING 'LATIN1'", "ENCODING 'SQL_ASCII'", "LOCALE_PROVIDER icu ICU_LOCALE 'sv-SE'"]
)
def test_the_same_version_and_answers_whatever_the_collation_and_the_name(postgres, tmp_path, options):
    network = nx.relabel_nodes(nx.connected_caveman_graph(7, 4), dict(enumerate(AWKWARD)))
    nx.set_edge_attributes(
        network, {edge: 0.1 * (1 + at % 7) for at, edge in enumerate(network.edges)}, "weight"
    )
    name = "x'); DROP TABLE lemon_worker.graph; -- %s é"
    url = f"{postgres.url(postgres.new_database(f'TEMPLATE template0 {options}'))}#{quote(name)}"
    store = make_store(tmp_path / "in.db", network)
    graphstore.load(store, url)
    graphstore.load(url, tmp_path / "out.db")
    with graphstore.open(store) as file, graphstore.open(url) as shared:
        assert (shared.totals, shared.graph_version) == (file.totals, version(tmp_path / "out.db"))
        assert shared.graph_version == file.graph_version
        for label in AWKWARD:
            assert lemon.expand(shared, [label, "\ud800"]) == lemon.expand(file, [label, "\ud800"])
        strangers = [label + "a" for label in AWKWARD] + ["long " * 800]
        assert ranks(shared.adapter, strangers) == ranks(file.adapter, strangers)


def test_files_and_stores_together_and_a_store_of_the_first_release(database, tmp_path):
    released = ROOT / "tests/release/df4c440/novel.store"
    assert graphstore.load(released, database).graph_version == version(released) == version(database)
    (tmp_path / "more.txt").write_text("Javert Seine 2\n")
    report = graphstore.load([database, tmp_path / "more.txt"], f"{database}#more")
    assert (report.vertices, version(database)) == (78, version(released)) and "secret" not in str(report)


def test_a_warm_request_makes_no_round_trip_and_a_cold_one_finds_its_seeds_in_one(database, tmp_path):
    graphstore.load(make_store(tmp_path / "in.db", nx.complete_graph(9)), database)
    trips = []
    with graphstore.Graph(store_at(database, trips.append).open()) as graph:
        for _ in range(2):
            lemon.expand(graph, [0, 1, "2", "nobody"], exclude=[7, 8], explain=True)
            assert len(trips) == 2  # the seeds with their rows, and their neighbours' rows with labels


def test_the_version_before_stays_for_its_readers_and_older_ones_go(postgres, database, tmp_path):
    def load(size):
        graphstore.load(make_store(tmp_path / "in.db", nx.complete_graph(size)), database)

    graphstore.load(make_store(tmp_path / "in.db", nx.path_graph(2)), f"{database}#other")
    load(4)
    with graphstore.open(database) as first:
        load(5)
        assert len(lemon.expand(first, [0]).members) == 4
        load(6)
        assert len(tables(postgres, database)) == 2 + 3
        with pytest.raises(StoreUnavailable, match="cleared it away"):
            lemon.expand(first, [1])
    assert version(f"{database}#other") == graphstore.wrap(nx.path_graph(2)).graph_version


def test_loads_that_are_killed_or_run_at_once_leave_a_whole_graph(postgres, database, tmp_path):
    stores = [make_store(tmp_path / f"{size}.db", nx.cycle_graph(size)) for size in (5000, 6000, 7000)]
    together = Barrier(2)

    def load(store):
        together.wait()
        graphstore.load(store, database, progress=lambda _, share: share < 1 and together.wait(60))

    with ThreadPoolExecutor() as threads:
        list(threads.map(load, stores[:2]))
    before = version(database), tables(postgres, database)
    assert before[0] in map(version, stores[:2]) and len(before[1]) == 4
    script = "import graphstore, os, sys\n"
    script += "graphstore.load(*sys.argv[1:], progress=lambda *_: os.kill(os.getpid(), 9))"
    assert (
        subprocess.run([sys.executable, "-c", script, stores[2], database], env=environment()).returncode
        == -9
    )
    assert (version(database), tables(postgres, database)) == before
    assert graphstore.load(database, tmp_path / "out.db").graph_version == before[0]


def test_a_write_that_expects_another_version_changes_nothing(database, novel_store):
    store = store_at(database)
    stamp = store.stamp()
    graphstore.load(novel_store, database)
    with pytest.raises(StoreError, match="replaced meanwhile"):
        store.write([], replaces=stamp)
    assert store.write(batches_of(store.open()), replaces=store.stamp())[1] == version(novel_store)


def test_tables_that_are_not_ours_are_never_touched(postgres, database, novel_store):
    name = database.rpartition("/")[2]
    postgres.sql(name, "CREATE SCHEMA lemon_worker; CREATE TABLE lemon_worker.graph AS SELECT 1 AS theirs")
    with pytest.raises(StoreError, match="not ours"):
        graphstore.load(novel_store, database)
    with pytest.raises(StoreError, match="does not exist"):
        graphstore.open(database)
    postgres.sql(
        name, f"ALTER TABLE lemon_worker.graph RENAME TO vertex_{'0' * 16}; CREATE TABLE graph AS SELECT 2"
    )
    for _ in range(3):
        graphstore.load(novel_store, database)
    assert postgres.sql(name, f"SELECT * FROM lemon_worker.vertex_{'0' * 16}, public.graph") == [(1, 2)]


@pytest.mark.parametrize(
    ("damage", "words"),
    [
        (
            "UPDATE {} SET packed = set_byte(packed, 9, get_byte(packed, 9) # 1) WHERE id = 3",
            "number 3 is damaged",
        ),
        ("DELETE FROM {} WHERE id = 3", "number 3 is damaged or missing"),
        ("UPDATE {} SET degree = -1", "entry of the label"),
        ("UPDATE lemon_worker.version SET facts = '[]'", "totals are missing"),
        ("UPDATE lemon_worker.version SET format_version = 2", "newer than this release"),
    ],
)
def test_damage_is_no_outage(postgres, database, tmp_path, damage, words):
    store = make_store(tmp_path / "in.db", nx.complete_graph(5))
    graphstore.load(store, database)
    postgres.sql(database.rpartition("/")[2], damage.format(f"lemon_worker.{tables(postgres, database)[-1]}"))
    with pytest.raises(StoreError, match=words) as raised, graphstore.open(database) as graph:
        lemon.expand(graph, [0])
    assert not isinstance(raised.value, StoreUnavailable)
    if "newer" in words:
        with pytest.raises(StoreError, match=words):
            graphstore.load(store, database)


def test_a_connection_that_was_closed_is_made_again_and_a_silent_one_is_given_up(
    postgres, database, novel_store
):
    name = database.rpartition("/")[2]
    graphstore.load(novel_store, database)
    with (
        Relay(postgres.port) as relay,
        graphstore.open(f"{postgres.url(name, ports=[relay.port])}?connect_timeout=2") as graph,
    ):
        postgres.sql(
            "postgres",
            f"SELECT pg_terminate_backend(pid, 5000) FROM pg_stat_activity WHERE datname = '{name}'",
        )
        assert graph.adapter.locate("Javert")
        relay.is_silent = True
        with pytest.raises(StoreUnavailable, match="silent for 2 s"):
            lemon.expand(graph, ["Fantine"])
        relay.is_silent = False
        assert "Tholomyes" in lemon.expand(graph, ["Fantine"]).members


def test_a_graph_may_be_pickled_or_inherited(database, novel_store):
    graphstore.load(novel_store, database)
    with graphstore.open(database) as graph, pickle.loads(pickle.dumps(graph)) as copy:
        child = multiprocessing.get_context("fork").Process(
            target=lambda: [graph.adapter.locate("Javert"), graph.close()]
        )
        child.start()
        child.join()
        assert child.exitcode == 0 and lemon.expand(copy, ["Fantine"]) == lemon.expand(graph, ["Fantine"])
    with pytest.raises(StoreError, match="closed"):
        graph.adapter.locate("Javert")


def test_select_alone_is_enough_and_is_passed_on_to_each_version(
    postgres, database, novel_store, monkeypatch
):
    name = database.rpartition("/")[2]
    monkeypatch.setenv("PGPASSWORD", postgres.password)
    url = f"postgres://reader@127.0.0.1:{postgres.port}/{name}?sslmode=disable"
    graphstore.load(novel_store, database)
    with pytest.raises(StoreError, match="permission denied") as raised:
        graphstore.open(url)
    assert not isinstance(raised.value, StoreUnavailable)
    (grants,) = (
        block for block in (ROOT / "docs/postgres.md").read_text().split("```") if block.startswith("sql")
    )
    postgres.sql(name, grants.removeprefix("sql").replace("TO worker", "TO reader"))
    graphstore.load(novel_store, database)
    with graphstore.open(url) as graph:
        assert lemon.expand(graph, ["Fantine"]).members
    with pytest.raises(StoreError, match=r"cannot write .* permission denied"):
        graphstore.load(novel_store, url)
    with pytest.raises(psycopg.errors.InsufficientPrivilege), psycopg.connect(url) as db:
        db.execute("DELETE FROM lemon_worker.graph")


def test_without_the_extra_the_error_names_it():
    script = "import sys; sys.modules['psycopg'] = None; from worker.cli import main; main()"
    command = [sys.executable, "-c", script, "info", "postgresql://me:secret@127.0.0.1:1/graphs"]
    said = subprocess.run(command, env=environment(), capture_output=True, text=True).stderr
    assert said == "Error: a store in PostgreSQL needs psycopg: pip install 'psycopg[binary]'\n"
