"""Files that cannot be read as they are. A refusal names the cause, and its advice gives the right graph.

`Loader.refusal` also follows the advice of every other test's refusal, and checks that it leads somewhere.
"""

import json
import resource
import subprocess

import numpy as np
import pytest

from tests.support.graph_files import NUMBERED, TRIANGLES, advice_in, lines_of, unweighted, written
from tests.support.workers import COMMAND, environment

PLAIN, COUNTED = unweighted(*TRIANGLES), unweighted(*NUMBERED)
WEIGHTED = dict.fromkeys(COUNTED, 2.5)
TRIPLES = np.array([[*map(int, pair), 2.5] for pair in NUMBERED])
DRUGS = [(f"d{at // 2}", f"G{at % 5}", ("lab", "paper")[at % 3 > 0]) for at in range(10)]
OF_DRUGS = unweighted(*(row[:2] for row in DRUGS))
NAMES = dict(zip("abcdef", ("Al Fox", "Bo Yu", "Cy Orr", "Di Ng", "Ed Poe", "Fi Lam"), strict=True))


def rows(header, table):
    return "".join(",".join(row) + "\n" for row in (header.split(), *table))


FOLLOWED = {
    "a source that names a database": (rows("drug target source", DRUGS), OF_DRUGS),
    "the same, with an unusual name": (rows("compound target source", DRUGS), OF_DRUGS),
    "the same, in front": (rows("source drug target", [row[2:] + row[:2] for row in DRUGS]), OF_DRUGS),
    "the same, between": (rows("mirna source target", [row[::2] + row[1:2] for row in DRUGS]), OF_DRUGS),
    "a kind of row": ("kind,n,x,y\n" + lines_of("edge,{n},{0},{1}"), PLAIN),
    "an array of edges": (TRIPLES, WEIGHTED),
    "one on its side": (TRIPLES.T, WEIGHTED),
    "pairs of floats": (TRIPLES[:, :2], COUNTED),
    "a word after the ends": (lines_of("{0} {1} knows"), PLAIN),
    "times after the ends": (lines_of("{0} {1} 170000000{n}"), PLAIN),
    "ids of the rows": (lines_of("t{n},{0},{1}"), PLAIN),
    "a bad row": (lines_of("{0},{1}") + "g\n", PLAIN),
    "a title": ("Who knows whom\n" + lines_of("{0} {1}"), PLAIN),
}


@pytest.mark.parametrize("name", FOLLOWED)
def test_the_first_advice_gives_the_right_graph(load, name):
    content, edges = FOLLOWED[name]
    if isinstance(content, np.ndarray):
        content = written(lambda array, file: np.save(file, array), content)
    first, *_ = advice_in(load.refusal(content))
    assert load(content, **first) == edges


ELEMENTS = [{"kind": "vertex", "key": each} for each in "abcdef"]
ELEMENTS += [{"kind": "edge", "key": pair, "u": {"id": pair[0]}, "v": {"id": pair[1]}} for pair in TRIANGLES]
ASPECTS = [
    {"version": 2, "parts": False},
    {"meta": [1]},
    {"points": [{"id": 0}]},
    {"lines": [{"s": 0, "t": 1}]},
]
NO_FLAG_HELPS = {
    "vertices among the edges": ("\n".join(map(json.dumps, ELEMENTS)), "a vertex or an edge"),
    "a format of aspects": (json.dumps(ASPECTS), "not read"),
    "an object for an end": (lines_of('{{"n": "{0}", "more": {{"id": "{1}"}}}}'), "holds objects"),
    "blanks in labels": ("".join(f"{NAMES[a]} {NAMES[b]}\n" for a, b in TRIANGLES), "seem to hold blanks"),
    "Excel's rounding": ("from,to\n1,2\n" + "3,4\n" * 2000 + "4,8.41234E+15\n", "was rounded"),
    "Python's rounding": ("from,to\n1,1.2345678901234568e+18\n", "was rounded"),
    "C's rounding": ("from,to\n1,1.29404e+09\n", "was rounded"),
    "rounding outside a table": ("1.29403E+18 2 {}\n2 3 {}\n", "was rounded"),
    "Java's rounding": ("from,to\n1,1.2345678901234568E18\n", "was rounded"),
    "rounding in JSON": ('{"from": 1, "to": 1234567890123456789.0}\n' * 2, "was rounded"),
}


@pytest.mark.parametrize("name", NO_FLAG_HELPS)
def test_where_no_flag_helps_none_is_advised(load, name):
    content, cause = NO_FLAG_HELPS[name]
    refusal = load.refusal(content)
    assert cause in refusal and "--" not in refusal


@pytest.mark.parametrize("form", ["{0}\x02{1}", "{0}\x1c{1},x{n}"])
def test_a_control_character_can_be_the_delimiter_that_is_asked_for(load, form):
    assert "--delimiter" in load.refusal(lines_of(form))
    assert len(load(lines_of(form), delimiter=form[3])) == len(TRIANGLES)


@pytest.mark.parametrize(
    "header", ["sender receiver subject", "source target kind", "owner friend note", "account device kind"]
)
@pytest.mark.parametrize("hubs", [1, 2])
def test_a_star_is_no_misreading(load, header, hubs):
    table = [(f"hub{at % hubs}", f"leaf{at}", f"topic{at % 7}") for at in range(30)]
    assert load(rows(header, table), header=True) == unweighted(*(row[:2] for row in table))


@pytest.mark.parametrize(
    ("header", "form", "ends"),
    [
        ("relation target source", "kin{0} leaf{n} hub", (2, 1)),
        ("source target src_ip dst_ip", "hub leaf{n} ip{0} ip{1}", (0, 1)),
        ("user item category brand", "u{0} item{n} c{0} c{1}", (0, 1)),
    ],
)
def test_nor_is_one_beside_other_columns_of_labels(load, header, form, ends):
    table = [form.format(at % 2, at % 7, n=at).split() for at in range(30)]
    assert load(rows(header, table)) == unweighted(*([row[at] for at in ends] for row in table))


def test_a_json_document_that_cannot_fit_is_refused_in_one_line(tmp_path):
    path, limit = tmp_path / "large.json", 3 * 2**30
    with path.open("w") as file:
        file.write('[{"source": 1, "target": 2}')
        file.writelines([" " * 2**20] * 200)
    done = subprocess.run(
        [*COMMAND, "load", path, tmp_path / "graph.db"],
        env=environment(),
        capture_output=True,
        text=True,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (limit, limit)),
    )
    path.unlink()
    assert done.returncode == 1 and done.stderr.count("\n") == 1 and "JSON Lines" in done.stderr
