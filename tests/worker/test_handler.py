import json

import networkx as nx
import numpy as np
import pytest
import scipy.sparse

import graphstore
import lemon
from lemon import modes
from lemon.request import limits
from lemon.request.options import NO_OPTIONS, Options
from worker.handler import STAGES, Handler


@pytest.fixture
def graph(novel_store):
    with graphstore.open(novel_store) as opened:
        yield opened


def ask(graph, request, defaults=NO_OPTIONS):
    return json.loads(Handler(graph, defaults, None).answer(json.dumps(request).encode(), 1).data)


def test_the_result_is_the_librarys_answer(graph):
    result = ask(graph, {"id": "r", "seeds": ["Enjolras", "Who"], "max_size": 12, "context": {"ticket": 1}})
    community = lemon.expand(graph, ["Enjolras"], max_size=12)
    fields = ("members", "scores", "conductance", "rounds", "stop_reason", "confidence", "doubtful_seeds")
    fields += ("at_max_size",)
    assert len(result.pop("method_version")) == 32
    assert result == {
        "id": "r",
        "status": "ok",
        "graph_version": graph.graph_version,
        "context": {"ticket": 1},
        "unknown_seeds": ["Who"],
        "communities": [{name: getattr(community, name) for name in fields}],
    }


def test_the_paper_presets_result_has_no_new_field(graph):
    (community,) = ask(graph, {"seeds": ["Enjolras"], "preset": "paper", "typical_size": 5})["communities"]
    assert list(community) == ["members", "scores", "conductance", "rounds", "stop_reason"]


def test_a_requests_value_wins_over_the_workers(graph):
    def size(request):
        return len(ask(graph, {"seeds": ["Javert"]} | request, Options(size=5))["communities"][0]["members"])

    assert (size({}), size({"size": None}), size({"size": 8})) == (5, 5, 8)


def test_method_version_follows_the_workers_options_and_not_the_requests(graph):
    request = {"seeds": ["Javert"]}
    plain = ask(graph, request)["method_version"]
    assert ask(graph, request | {"size": 5})["method_version"] == plain
    assert ask(graph, request, Options(size=5))["method_version"] != plain


def test_a_repeat_is_the_same_bytes_whatever_came_before(graph, novel_store):
    busy = Handler(graph, NO_OPTIONS, None)
    for name in nx.les_miserables_graph():
        busy.answer(json.dumps({"seeds": [name]}).encode(), 1)
    with graphstore.open(novel_store, cache_bytes=0) as cold:
        fresh = Handler(cold, NO_OPTIONS, None).answer(b'{"seeds": ["Marius", "Cosette"]}', 1)
    assert busy.answer(b'{"seeds": ["Cosette", "Marius", "Cosette"]}', 1).data == fresh.data


@pytest.mark.parametrize(
    ("fields", "code", "words"),
    [
        ({"seeds": ["Enjolrass"]}, "unknown_seeds", "'Enjolrass'"),
        ({"seeds": ["Javert"], "exclude": ["Javert"]}, "invalid_request", "'Javert'"),
        ({"seeds": ["Javert", "Valjean"], "max_size": 1}, "invalid_request", "max_size"),
        ({"seeds": list(range(1001))}, "limit_exceeded", "the limit is 1000"),
    ],
)
def test_an_error_says_why_and_echoes_the_request(graph, fields, code, words):
    result = ask(graph, fields | {"id": 7, "context": "mine"})
    assert (result["id"], result["status"], result["context"]) == (7, "error", "mine")
    assert result["error"]["code"] == code and words in result["error"]["message"]


@pytest.mark.parametrize("preset", ["default", "paper"])
def test_a_seed_with_a_million_neighbours_reads_only_a_samples_worth_of_rows(preset):
    leaves = np.arange(1, 1_000_001)
    spokes = scipy.sparse.coo_array((np.ones(len(leaves)), (0 * leaves, leaves)), shape=(1_000_001,) * 2)
    star = graphstore.wrap(spokes + spokes.T)
    (community,) = modes.find(star, [0], Options(preset=preset))
    assert community.members[0] == 0 and len(community.members) <= limits.MAX_SIZE
    assert star.cache.rows_fetched <= limits.MAX_SAMPLE_SIZE


def test_each_stage_is_timed(graph):
    answer = Handler(graph, NO_OPTIONS, None).answer(b'{"seeds": ["Javert"]}', 1)
    assert tuple(answer.stage_seconds) == STAGES
    assert 0 < sum(answer.stage_seconds.values()) <= answer.seconds
