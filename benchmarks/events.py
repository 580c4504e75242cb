"""Edge events a CPU second in each form, beside a released commit's plain events in the same run."""

import json
import os
import signal
import sys
import tempfile
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import Any

import click

import graphstore
from benchmarks.live import Events, cpu_seconds
from benchmarks.support import data
from benchmarks.support.tables import print_table
from graphstore.builder.updating import read_update
from graphstore.readers.settings import ReadSettings
from tests.support.kafka import Broker
from tests.support.releases import check_out
from tests.support.rig import Rig
from tests.support.waiting import wait_until

Fields = dict[str, Any]

_SOURCE = dict.fromkeys(("version", "connector", "name", "snapshot", "db", "schema", "table"), "bank")
_SOURCE |= dict.fromkeys(
    ("ts_ms", "ts_us", "ts_ns", "txId", "lsn", "sequence", "xmin", "origin", "origin_lsn"), 1798130208534
)


def _row(event: Fields) -> Fields:
    return {"low": int(event["source"]), "high": int(event["target"].replace("acct:", "9"))}


def _change(event: Fields) -> tuple[Fields, Fields]:
    before, after, op = (_row(event), None, "d") if event.get("deleted") else (None, _row(event), "c")
    times = {name: _SOURCE[name] for name in ("ts_ms", "ts_us", "ts_ns")}
    return _row(event), {
        "before": before,
        "after": after,
        "source": _SOURCE,
        "transaction": None,
        "op": op,
        **times,
    }


def _schema(value: object) -> Fields:
    if not isinstance(value, dict):
        return {"type": "string" if isinstance(value, str) else "int64", "optional": True}
    fields = [_schema(each) | {"field": name} for name, each in value.items()]
    return {"type": "struct", "fields": fields, "optional": True, "name": "bank.public.transfer_pairs.Value"}


def _with_schemas(event: Fields) -> tuple[Fields, Fields]:
    key, value = _change(event)
    whole = value | {"before": key, "after": key, "transaction": dict.fromkeys("abc")}
    return {"schema": _schema(key), "payload": key}, {"schema": _schema(whole), "payload": value}


_FORMS: dict[str, Callable[[Fields], tuple[object, Fields]]] = {
    "plain events": lambda event: (sorted((event["source"], event["target"])), event),
    "rows": lambda event: (None, _row(event) | {"deleted": event.get("deleted")}),
    "Debezium's changes": _change,
    "Debezium's changes with schemas": _with_schemas,
}


@click.command(help=__doc__)
@click.option("--commit", default="f5249c9", help="The release to compare with.")
@click.option("--events", default=200_000, help="In each backlog.")
def main(commit: str, events: int) -> None:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        store = _as_a_table(data.store_path(data.CLASSIC["amazon"].folder), folder)
        maker = Events(stack.enter_context(graphstore.open(store)), [])
        plain = [json.loads(maker.anywhere()[1]) for _ in range(events)]
        (tree := folder / "released").mkdir()
        check_out(commit, tree)
        broker = stack.enter_context(Broker(folder))
        rigs = [stack.enter_context(Rig(broker, store)).create(partitions=1) for _ in range(len(_FORMS) + 1)]
        for rig, form in zip(rigs, (_FORMS["plain events"], *_FORMS.values()), strict=True):
            rig.create(topic := f"{rig.group}.edges", partitions=1)
            env = {"LEMON_KAFKA_SESSION_TIMEOUT_MS": 600_000} | (
                {"PYTHONPATH": tree} if rig is rigs[0] else {}
            )
            worker = rig.worker(
                "--edge-topic", topic, env=env, command=(sys.executable, "-P", "-m", "worker")
            )
            worker.wait_until_ready().process.send_signal(signal.SIGSTOP)
            for number, (key, value) in enumerate(map(form, plain)):
                rig.producer.produce(topic, _compact(value), key and _compact(key))
                if number % 10_000 == 0:
                    rig.producer.flush()
            rig.producer.flush()
        rates = _rates(rigs, events)
    names = (f"plain events, on {commit}", *_FORMS)
    rows = [(name, round(rate), rate / rates[0]) for name, rate in zip(names, rates, strict=True)]
    print_table("Edge events on Amazon", ["form", "a CPU second", "ratio"], rows)


def _compact(value: object) -> bytes:
    return json.dumps(value, separators=(",", ":")).encode()


def _as_a_table(store: Path, folder: Path) -> Path:
    edges = read_update([store], ReadSettings(), None, lambda *_: None)
    (folder / "pairs.csv").write_text(
        "low,high\n" + "".join(f"{a},{b}\n" for a, b in edges.pairs(edges.ends))
    )
    graphstore.load(folder / "pairs.csv", folder / "pairs.db")
    return folder / "pairs.db"


def _rates(rigs: list[Rig], events: int) -> list[float]:
    """All workers run on one core at once, so they share its noise."""
    before, spent = list(map(cpu_seconds, rigs)), {}
    for rig in rigs:
        os.sched_setaffinity(rig.workers[0].process.pid, {0})
        rig.workers[0].process.send_signal(signal.SIGCONT)

    def have_finished() -> bool:
        for at, rig in enumerate(rigs):
            if (
                at not in spent
                and rig.workers[0].metric("lemon_edge_events_total", status="applied") >= events
            ):
                spent[at] = cpu_seconds(rig) - before[at]
        return len(spent) == len(rigs)

    wait_until(have_finished, "the events", 600, every=1)
    return [events / spent[at] for at in range(len(rigs))]


if __name__ == "__main__":
    main()
