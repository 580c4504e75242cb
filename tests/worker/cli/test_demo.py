import json
import re
import shlex
import subprocess

import networkx as nx

import graphstore
from tests.support.stores import make_store
from tests.support.workers import COMMAND, DIRECT, environment, run


def test_the_demo_finds_communities_whatever_the_users_variables_say():
    outcome = run("demo", env={"LEMON_INPUT_TOPIC": "theirs", "LEMON_KAFKA_SECURITY_PROTOCOL": "SSL"})
    assert outcome.returncode == 0, outcome.stderr
    assert "Courfeyrac" in outcome.stdout and 'lemon_requests_total{status="ok"} 4' in outcome.stdout
    assert "Newcomer is now in the community" in outcome.stdout


def test_keep_stays_up_on_a_users_graph_and_what_it_says_to_type_works(tmp_path):
    nx.write_edgelist(nx.ring_of_cliques(6, 6), tmp_path / "ring.txt", data=False)
    command = [*COMMAND, "demo", "--graph", tmp_path / "ring.txt", "--keep"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment()) as demo:
        try:
            suggestion = next(line for line in demo.stdout if " submit " in line)
            submitted = subprocess.run(
                shlex.split(suggestion), capture_output=True, env=environment(), timeout=60
            )
        finally:
            demo.terminate()
        assert demo.wait(60) == 0
    assert json.loads(submitted.stdout)["status"] == "ok"


def test_web_serves_the_page_on_accounts_and_devices():
    with subprocess.Popen([*COMMAND, "demo", "--web"], stdout=subprocess.PIPE, env=environment()) as demo:
        try:
            address = re.search(r"http://\S+", demo.stdout.readline().decode())[0]
            graph = json.load(DIRECT.open(f"{address}graph"))
        finally:
            demo.terminate()
        assert demo.wait(60) == 0
    assert graph["kinds"] == ["acct:", "card:", "device:"] and len(graph["example"]) == 3


def test_write_store(tmp_path):
    assert run("demo", "--write-store", tmp_path / "novel.db").returncode == 0
    with graphstore.open(tmp_path / "novel.db") as graph:
        assert (graph.totals.vertices, graph.totals.edges, graph.totals.weighted) == (77, 254, True)
    assert run("demo", "--write-store", tmp_path / "novel.db").returncode == 0


def test_write_store_replaces_no_other_graph(tmp_path):
    before = make_store(tmp_path / "mine.db", nx.path_graph(3)).read_bytes()
    assert "another graph" in run("demo", "--write-store", tmp_path / "mine.db").stderr
    assert (tmp_path / "mine.db").read_bytes() == before
