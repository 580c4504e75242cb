import json
import subprocess

import pytest
from click.testing import CliRunner

from tests.support.workers import COMMAND, environment
from worker.cli import cli


@pytest.fixture
def expand(novel_store):
    return lambda *words, **more: CliRunner().invoke(
        cli, ["expand", str(novel_store), *map(str, words)], **more
    )


def results(outcome):
    return [json.loads(line) for line in outcome.stdout.splitlines()]


def test_flags_are_the_requests_options(expand):
    (result,) = results(
        expand("Enjolras", "--size", 6, "--exclude", "Joly", "--exclude", "Bossuet", "--json")
    )
    members = result["communities"][0]["members"]
    assert len(members) == 6 and members[0] == "Enjolras" and not {"Joly", "Bossuet"} & set(members)


def test_a_false_or_zero_flag_is_not_taken_for_absent(expand):
    flags = ([], ["--walk-steps", 0], ["--no-degree-weighted"])
    assert len({results(expand("Javert", "--json", *each))[0]["method_version"] for each in flags}) == 3


def test_an_error_result_is_exit_status_1(expand):
    plain, as_json = expand("Nobody"), expand("Nobody", "--json")
    assert (plain.exit_code, plain.stdout) == (1, "") and "'Nobody'" in plain.stderr
    assert (as_json.exit_code, results(as_json)[0]["error"]["code"]) == (1, "unknown_seeds")


@pytest.mark.parametrize(
    "words",
    [[], ["Javert", "--requests", "-"], ["Javert", "--min-size", 9, "--max-size", 5], ["x", "--size", 0]],
)
def test_a_wrong_call_is_exit_status_2(expand, words):
    assert expand(*words).exit_code == 2


def test_a_bad_profile_is_named(expand, tmp_path):
    outcome = expand("Javert", "--profile", tmp_path / "absent.json")
    assert outcome.exit_code == 1 and "absent.json" in outcome.stderr


def test_each_line_of_a_file_gets_a_result_with_its_number(expand, tmp_path):
    lines = [
        b'{"seeds": ["Javert"]}',
        b"  ",
        b"oops",
        b'{"seeds": ["\xe9"]}',
        b'{"id": "x", "seeds": ["Javert"]}',
    ]
    (file := tmp_path / "requests.jsonl").write_bytes(b"\n".join(lines))
    outcome = expand("--requests", file)
    assert [(result["id"], result["status"]) for result in results(outcome)] == [
        (1, "ok"),
        (3, "error"),
        (4, "error"),
        ("x", "ok"),
    ]
    assert "--encoding" in results(outcome)[2]["error"]["message"]
    assert (outcome.exit_code, outcome.stderr) == (0, "2 of 4 results are errors\n")


@pytest.mark.parametrize(
    ("encoding", "end", "flags"),
    [
        ("utf-8-sig", "\r\n", []),
        ("utf-16", "\r\n", []),
        ("utf-8", "\r", []),
        ("cp1252", "\n", ["--encoding", "cp1252"]),
    ],
)
def test_files_as_people_save_them(expand, tmp_path, encoding, end, flags):
    text = f'{{"seeds": ["Javert"], "context": "é"}}{end} {{"seeds": ["Fantine"]}}\xa0{end}{end}'
    (file := tmp_path / "requests.jsonl").write_bytes(text.encode(encoding))
    first, second = results(expand("--requests", file, *flags))
    assert (first["context"], second["id"], second["status"]) == ("é", 2, "ok")


@pytest.mark.parametrize("indent", [None, 2])
def test_a_json_array_or_an_indented_request_is_taken_too(expand, tmp_path, indent):
    requests = [{"seeds": ["Javert"], "context": {"a": [1]}}, {"seeds": ["Fantine"]}]
    for document, ids in ((requests, [1, 2]), (requests[0], [1])):
        (file := tmp_path / "requests.json").write_text(json.dumps(document, indent=indent))
        found = results(expand("--requests", file))
        assert [(result["id"], result["status"]) for result in found] == [(each, "ok") for each in ids]
        assert found[0]["context"] == {"a": [1]}


def test_a_broken_first_line_is_only_a_broken_line(expand, tmp_path):
    (file := tmp_path / "requests.jsonl").write_text('{\n{"seeds": ["Javert"]}\n')
    assert [result["status"] for result in results(expand("--requests", file))] == ["error", "ok"]


def test_standard_input_is_answered_line_by_line(novel_store):
    command = [*COMMAND, "expand", novel_store, "--requests", "-"]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment()
    ) as process:
        for number in (1, 2):
            process.stdin.write(b'{"seeds": ["Javert"]}\n')
            process.stdin.flush()
            assert json.loads(process.stdout.readline())["id"] == number
    assert process.returncode == 0
