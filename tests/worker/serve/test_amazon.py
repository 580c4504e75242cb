"""The main job, end to end, on a real graph."""

import gzip
import json
from statistics import fmean

from tests.support.data import data_path
from tests.support.workers import run


def test_the_papers_accuracy_through_kafka(rig, tmp_path):
    with gzip.open(data_path("data", "amazon", "communities.txt.gz"), "rt") as file:
        communities = [set(line.split()) for line in file]
    cases = [line.split() for line in data_path("cases", "amazon.tsv").read_text().splitlines()]
    rig.store = tmp_path / "amazon.db"
    assert run("load", data_path("data", "amazon", "edges.txt.gz"), rig.store).returncode == 0
    worker = rig.create().worker().wait_until_ready()

    requests = "".join(json.dumps({"seeds": seeds, "preset": "paper"}) + "\n" for _, *seeds in cases)
    submitted = run("submit", "--requests", "-", env=rig.env, input=requests)

    scores = []
    for (number, *_), line in zip(cases, submitted.stdout.splitlines(), strict=True):
        found, truth = set(json.loads(line)["communities"][0]["members"]), communities[int(number) - 1]
        scores.append(2 * len(found & truth) / (len(found) + len(truth)))
    print(f"mean F1: {fmean(scores):.4f}")
    assert len(scores) == worker.metric("lemon_requests_total", status="ok") == 500
    assert fmean(scores) >= 0.89
