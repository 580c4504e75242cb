"""Every command takes a store in PostgreSQL, and none shows its password."""

import json

import pytest
from click.testing import CliRunner

from tests.support.waiting import free_port
from worker.cli import cli


def invoke(*arguments, status=0):
    done = CliRunner().invoke(cli, list(map(str, arguments)))
    assert done.exit_code == status and "secret" not in done.output, done.output
    assert isinstance(done.exception, SystemExit | None)
    return done.output


def test_each_command_gives_what_it_does_on_a_file(database, tmp_path):
    groups = [[f"{group}.{number}" for number in range(5)] for group in range(40)]
    edges = [f"{one} {other}" for group in groups for one in group for other in group if one < other]
    (tmp_path / "edges.txt").write_text("\n".join(edges + [f"{n}.0 {n + 1}.1" for n in range(39)]))
    (known := tmp_path / "known.txt").write_text("\n".join(map(" ".join, groups)))
    said = invoke("load", tmp_path / "edges.txt", database)
    assert f"Wrote postgresql://{database.partition('@')[2]}#graph: 200 vertices" in said
    invoke("load", database, file := tmp_path / "graph.db")
    facts = [json.loads(invoke("info", store, "--json")) for store in (database, file)]
    assert facts[0].pop("size_bytes") > 0 and facts[0].items() < facts[1].items()
    for command, *more in (("expand", "3.1", "3.9", "--explain"), ("expand", "3.1", "--json", "--bounds")):
        assert invoke(command, database, *more) == invoke(command, file, *more)
    assert "F1" in invoke("evaluate", database, known)
    invoke("calibrate", database, known, "--output", tmp_path / "profile.json")


@pytest.mark.parametrize(
    ("url", "words"),
    [
        ("postgresql://me:secret@127.0.0.1:{closed}/db", "cannot connect to postgresql://127.0.0.1:"),
        ("postgresql://owner:secret@127.0.0.1:{port}/postgres", "authentication failed"),
        ("postgresql://127.0.0.1:{port}/postgres?user=owner&password=secret", "authentication failed"),
        ("postgresql://me:secret#secret@127.0.0.1:{closed}/db", "cannot connect"),
        ("postgresql://me:secret/secret@127.0.0.1:{closed}/db", "percent-encoded"),
        ("postgresql://me:secret@secret@127.0.0.1:{closed}/db", "percent-encoded"),
        ("postgresql://me:secret%zz@127.0.0.1:{closed}/db", "percent-encoded"),
        ("postgresql://me:secret@127.0.0.1:{closed}/db?colour=red", "settings that libpq knows"),
        ("postgresql://me:secret@127.0.0.1:{closed}/db#a%00", "printable"),
        ("postgresql:/me:secret@127.0.0.1:{closed}/db", "not of the form"),
        ("postgresql+psycopg://me:secret@127.0.0.1:{closed}/db", "not of the form"),
    ],
)
def test_a_bad_url_is_explained_and_not_quoted(postgres, novel_store, tmp_path, url, words):
    url = url.format(port=postgres.port, closed=free_port())
    for arguments in (("info", url), ("load", novel_store, url), ("load", url, tmp_path / "out.db")):
        assert words in invoke(*arguments, status=1)


def test_nor_is_one_in_the_wrong_place(novel_store, database):
    assert "extra argument" in invoke("info", novel_store, database, status=2)
    assert "#absent does not exist" in invoke("info", f"{database}#absent", status=1)
