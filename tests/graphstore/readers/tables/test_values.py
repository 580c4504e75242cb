"""Missing values, numbers in two spellings, id spaces, and rows that cannot be read."""

import pytest

from tests.support.graph_files import NUMBERED, TRIANGLES, lines_of, unweighted

WORDS, NUMBERS = unweighted(*TRIANGLES), unweighted(*NUMBERED)


@pytest.mark.parametrize("marker", ["\\N", "NULL", "NA", "None", "nan", "N/A", "null"])
def test_a_marker_among_numbers_is_no_vertex_nor_is_its_rows_other_end(load, marker):
    assert load(lines_of("{0}\t{1}", NUMBERED) + f"9\t{marker}\n{marker}\t6\n") == NUMBERS
    assert (
        len(load.labels) == 6
        and "left out 2 rows with no value for an end, the first at line 8" in load.notes
    )
    assert marker in load(lines_of("{0}\t{1}", NUMBERED) + f"9\t{marker}\n", as_written=True).popitem()[0]


def test_a_marker_far_down_a_file_is_found(load):
    load("".join(f"{n},{n + 1}\n" for n in range(200_000)) + "5,NULL\n")
    assert load.report.edges == 200_000


@pytest.mark.parametrize(
    "text",
    [
        '"from","to"\n' + lines_of('"{0}","{1}"') + '"a",NA\nNA,"f"\n',
        '"from","to","note"\n' + lines_of('"{0}","{1}","x\ny"') + '"a",NA,NA\n',
        lines_of("{0},{1}") + "a,NULL\nNULL,f\n",
        lines_of("{0},{1}") + "a,\\N\n",
    ],
)
def test_a_marker_among_words_is_told_by_how_it_is_written(load, text):
    assert load(text) == WORDS


@pytest.mark.parametrize("word", ["NA", "None", "NULL", "nan"])
@pytest.mark.parametrize("vertex", "acf")
@pytest.mark.parametrize("form", ["{0},{1}", '"{0}","{1}"'])
def test_a_vertex_that_is_really_called_so_stays(load, word, vertex, form):
    pairs = [[word if end == vertex else end for end in pair] for pair in TRIANGLES]
    assert load("source,target\n" + lines_of(form, pairs)) == unweighted(*pairs)


def test_a_marker_as_the_top_hub_stops_the_load_unless_it_is_a_code_like_the_others(load):
    text = lines_of("{0},{1}") + "".join(f"{tail},None\n" for tail in "abdef")
    assert "line 8: 'None' would be the vertex with the most edges" in load.refusal(text)
    assert load(text, missing=["None"]) == WORDS
    assert len(load(text, check=False)) == len(load(text, as_written=True)) == 12
    assert len(load("ZA,NA\nBW,NA\nAO,NA\nZM,NA\n")) == 4


@pytest.mark.parametrize("form", ["{0},{1}.0", "{0}.0,{1}", '{0},"{1},0"'])
def test_a_column_of_floats_is_respelled_to_match_the_other(load, form):
    assert load("source,target\n" + lines_of(form, NUMBERED)) == NUMBERS
    assert load.report.first_edges[0] == ("1", "2", None)
    load("source,target\n" + lines_of(form, NUMBERED), as_written=True)
    assert load.report.vertices == 10


def test_respelling_keeps_weights_and_drops_the_loops_that_it_makes(load):
    assert load("1,2.0,5\n2,1.0,1\n2,2.0,9\n2,3.0,4\n") == {("1", "2"): 6, ("2", "3"): 4}
    assert load.report.self_loops == 1


def test_an_exponent_far_down_a_file_is_respelled(load):
    spelled = (f"{n},{'1e+05' if n + 1 == 10**5 else n + 1}\n" for n in range(1, 150_000))
    load("".join(spelled))
    assert (load.report.vertices, "1e+05" in load.labels) == (150_000, False)


@pytest.mark.parametrize(
    "text",
    [
        "1.0,2.0\n2.0,3.0\n",
        "1,7.0\n2,8.0\n",
        "1,2.0\n2,1\n3,1.0\n",
        "1,2.0\n1.0,3.0\n2,3.0\n",
        "1,2.0\n2,2.5\n",
        "100000,1e+05\n5,100000\n",
        "100000,1e+05\n5,200000\n",
    ],
)
def test_other_spellings_stay_as_written(load, text):
    load("source,target\n" + text)
    assert set(load.labels) == set(text.replace(",", " ").split())


def test_id_spaces_are_kept_apart_only_where_they_would_collide(load):
    header = ":START_ID(User),:END_ID(Movie)\n"
    assert load(header + "1,1\n2,1\n") == unweighted(("User:1", "Movie:1"), ("User:2", "Movie:1"))
    assert load(header + "u1,m1\nu2,m1\n") == unweighted(("u1", "m1"), ("u2", "m1"))
    assert load(header.replace("Movie", "User") + "1,2\n2,3\n") == unweighted("12", "23")


def test_fortrans_exponents(load):
    assert load("1 2 0.5D+01\n2 3 1.25d-1\n") == {("1", "2"): 5, ("2", "3"): 0.125}


@pytest.mark.parametrize(
    ("header", "form", "bad"),
    [
        (
            "source,target,weight\n",
            "{0},{1},1",
            ["z", "z,y,1,1", ",z,1", "z,y,heavy", "z,y,-1", "z," + "y" * 5000 + ",1"],
        ),
        ("", "{0} {1} {{'weight': 1}}", ["z", "z y {'weight': -1}"]),
        (
            "",
            '{{"source": "{0}", "target": "{1}"}}',
            ["{", "[1]", '{"source": "z"}', '{"source": "z", "target": "\\u0000"}'],
        ),
        ("", "{0} pp {1}", ["z pp"]),
        ("edgedef>node1,node2\n", "{0},{1}", ["z", "z,"]),
    ],
    ids=["CSV", "networkx", "JSON Lines", "SIF", "GDF"],
)
def test_a_bad_row_stops_the_load_or_is_counted_and_shown(load, header, form, bad):
    line = 8 + bool(header)
    for row in bad:
        message = load.refusal(header + lines_of(form) + row + "\n")
        assert message.startswith(f", line {line}: ") and "--skip-bad-rows" in message
    assert load(header + lines_of(form) + "\n".join(bad), skip_bad_rows=True).keys() == WORDS.keys()
    assert (load.report.skipped_rows, len(load.labels)) == (len(bad), 6)
    assert f"line {line}: " in load.notes and load.notes.count("  line ") == min(len(bad), 5)


def test_weights_that_are_all_bad_are_not_rows_to_skip(load):
    text = lines_of("{0} {1} {{'weight': 'heavy'}}")
    assert "--skip-bad-rows" not in load.refusal(text)
    assert "most of its rows cannot be read" in load.refusal(text, skip_bad_rows=True)


def test_skipping_most_rows_is_implausible(load):
    text = "source,target\na,b\nb;c\nc;d\n"
    assert "most of its rows cannot be read" in load.refusal(text, skip_bad_rows=True)
    assert load(text, skip_bad_rows=True, check=False) == unweighted("ab")


@pytest.mark.parametrize("words", ["Genève Zürich", "São_Paulo A_Coruña", "Göteborg Århus", "l’été Größe"])
def test_western_text_is_read_as_cp1252_and_the_report_says_so(load, words):
    assert load(("a b\n" + words).encode("cp1252")) == unweighted("ab", words.split())
    assert "read as cp1252" in load.notes


@pytest.mark.parametrize(
    "data",
    [
        "Москва Казань".encode("cp1251"),
        "Łódź Gdańsk".encode("cp1250"),
        "Plzeň Dvořák".encode("cp1250"),
        "Ağrı Muş".encode("cp1254"),
        "Αθήνα Πάτρα".encode("cp1253"),
        "東京 大阪".encode("shift_jis"),
        "京 沪".encode("gbk"),
        "Genève Zürich".encode("mac_roman"),
        "Genève Málaga".encode("cp850"),
        "Genève ".encode() + "Zürich".encode("cp1252"),
    ],
)
def test_another_code_page_is_asked_for(load, data):
    message = load.refusal(data)
    assert "--encoding" in message and "cp1252" not in message
