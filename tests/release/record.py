"""Writes a release's folder: `python -m tests.release.record tests/release/COMMIT`, on that commit.

The files come from the commands that a user runs, with Apache Kafka and PostgreSQL.
"""

import json
import random
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import networkx as nx

import graphstore
import lemon
from tests.release.surface import facts
from tests.support import workers
from tests.support.kafka import Broker
from tests.support.postgres import Postgres, program
from tests.support.rig import Rig

EDGE_TOPIC = "lemon.edges"
_BLOCKS, _BLOCK_SIZE = 40, 12


def novel_with_events():
    """The graph that the edge events in `_compact` leave."""
    novel = nx.les_miserables_graph()
    novel.add_edge("Fantine", "Élodie", weight=2.5)
    novel.add_edge("Valjean", "Javert", weight=0.1)
    novel.remove_edge("Cosette", "Javert")
    return novel


def block_of(label):
    """The known community of a vertex of blocks.store."""
    first = int(label.partition(":")[2]) // _BLOCK_SIZE * _BLOCK_SIZE
    return [_label(vertex) for vertex in range(first, first + _BLOCK_SIZE)]


def members(folder, request, profile=None):
    """Of each community, as one string."""
    options = {name: value for name, value in request.items() if name not in ("store", "mode", "members")}
    with graphstore.open(folder / request["store"]) as graph:
        found = getattr(lemon, request["mode"])(graph, options.pop("seeds"), profile=profile, **options)
    return [" ".join(each.members) for each in (found if isinstance(found, list) else [found])]


def _label(vertex):
    return f"{'b' if vertex % 3 == 0 else 'a'}:{vertex}"


def _run(*arguments):
    done = workers.run(*arguments)
    assert done.returncode == 0, done.stderr


def _compact(folder, scratch):
    store, edges = folder / "compacted.store", scratch / "novel.txt"
    nx.write_weighted_edgelist(nx.les_miserables_graph(), edges)
    _run("load", edges, store, "--weights", "3")
    events = [
        (0, {"source": "Fantine", "target": "Élodie", "weight": 2.5}),
        (0, {"source": "Valjean", "target": "Javert", "weight": 0.1}),
        (2, {"source": "Javert", "target": "Cosette", "deleted": True}),
    ]
    with Broker(scratch) as broker, Rig(broker, store) as rig:
        rig.create(EDGE_TOPIC, partitions=3)
        for partition, event in events:
            rig.producer.produce(EDGE_TOPIC, json.dumps(event), partition=partition)
        assert rig.producer.flush(60) == 0
        _run("compact", store, "--brokers", broker.address(), "--edge-topic", EDGE_TOPIC)


def _dump(folder, scratch):
    """One graph with offsets, and an unweighted one that has replaced an earlier version."""
    with Postgres() as server:
        url = server.url(server.new_database())
        _run("load", folder / "compacted.store", f"{url}#novel")
        for edges in ("a b\n", "a b\nb c\nc a\nc d\n"):
            (scratch / "edges.txt").write_text(edges)
            _run("load", scratch / "edges.txt", url)
        dump = subprocess.check_output([program("pg_dump"), "--inserts", "--no-owner", url], text=True)
    statements = re.sub(r"(?m)^(--.*|\\.*|SET .*|)\n", "", dump)  # less what only psql or its server reads
    (folder / "postgres.sql").write_text(statements)


def _calibrate(folder, scratch):
    blocks = nx.planted_partition_graph(_BLOCKS, _BLOCK_SIZE, 0.35, 0.007, seed=1)
    nx.write_edgelist(nx.relabel_nodes(blocks, _label), scratch / "blocks.txt", data=False)
    known = (block_of(_label(vertex)) for vertex in range(0, len(blocks), _BLOCK_SIZE))
    (scratch / "known.txt").write_text("".join(" ".join(block) + "\n" for block in known))
    _run("load", scratch / "blocks.txt", folder / "blocks.store")
    _run("calibrate", folder / "blocks.store", scratch / "known.txt", "--output", folder / "profile.json")


def _answer(folder):
    rng = random.Random(0)

    def request(mode, **options):
        block = block_of(_label(rng.randrange(_BLOCKS * _BLOCK_SIZE)))
        seeds = rng.sample(block, 1 if mode == "memberships" else 3)
        return {"store": "blocks.store", "mode": mode, "seeds": seeds, **options}

    def write(name, requests, profile=None):
        lines = (json.dumps(each | {"members": members(folder, each, profile)}) for each in requests)
        (folder / name).write_text("".join(f"{line}\n" for line in lines))

    variants = (
        {"max_size": 30},
        {"only": ["a:"], "min_size": 5, "max_size": 15},
        {"only": ["b:"], "size": 6},
    )
    write(
        "paper_answers.jsonl",
        [
            request(mode, preset="paper", **options)
            for mode in ("expand", "memberships", "hierarchy")
            for options in 7 * variants
        ],
    )
    profile = lemon.Profile.load(folder / "profile.json")
    write("profile_answers.jsonl", [request("expand") for _ in range(200)], profile)


def main(folder):
    folder.mkdir()
    (folder / "surface.txt").write_text("".join(f"{fact}\n" for fact in facts()))
    with tempfile.TemporaryDirectory() as scratch:
        for step in (_compact, _dump, _calibrate):
            step(folder, Path(scratch))
    _answer(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
