import pytest

from tests.support.graph_files import unweighted

ABC = unweighted("ab", "bc")


def test_a_large_number_is_just_a_label(load):
    assert load("7 400000000\n") == unweighted(("7", "400000000"))
    assert load.store.stat().st_size < 50_000


def test_a_hash_starts_a_comment_only_at_the_start_of_a_line(load):
    assert load("# note\np#1 q#2\n  % note\np#3 q#2\n") == unweighted(("p#1", "q#2"), ("p#3", "q#2"))
    assert "skipped 2 comment lines" in load.notes


@pytest.mark.parametrize("header", ["source,target", "tag1,tag2", "first,second", "# note\nFrom,To"])
def test_a_csv_with_a_header_has_no_comments(load, header):
    assert load(f"{header}\n#a,#b\n#b,#c\n") == unweighted(("#a", "#b"), ("#b", "#c"))
    assert load(f"{header}\n#a,b\n#b,c\nc,d\n") == unweighted(("#a", "b"), ("#b", "c"), ("c", "d"))


def test_comments_can_be_turned_off_and_on(load):
    assert "--no-comments" in load.refusal("#a #b\n")
    assert load("#a #b\n", comments=False) == unweighted(("#a", "#b"))
    assert (
        "line 3: " in (message := load.refusal("source,target\na,b\n# note\nb,c\n"))
        and "--comments" in message
    )
    assert load("source,target\na,b\n# note\nb,c\n", comments=True) == ABC


def test_labels_are_never_retyped(load):
    labels = [
        "007",
        "7",
        "7.0",
        "1e3",
        "1000",
        "NA",
        "null",
        "nan",
        "None",
        "true",
        "-0",
        "9" * 30,
        "2024-1-2",
    ]
    load("source,target\n" + "".join(f"hub,{label}\n" for label in labels))
    assert load.labels == sorted([*labels, "hub"])


@pytest.mark.parametrize(
    "text",
    [
        "a b\nb c",
        "a\tb\nb c\n",
        "  a   b  \n\n \n\tb\t\tc\n",
        "a,b\n,\nb,c\n,,\n",
        "a , b\nb,\xa0c\n",
        "a|b\nb|c\n",
        ",a,b\n,b,c\n",
        '"a" "b"\n"b" "c"\n',
        '"a", "b"\n"b" ,c\n',
        "\ufeffsource,target\na,b\nb,c\n",
        "SOURCE ; Target \na;b\nb;c\n",
        "source target\na b\n# note\nb c\n",
        "sep=;\nfrom;to\na;b\nb;c\n",
        "Who knows whom\n\nsource,target\na,b\nb,c\n",
        "Friends, as of May\nExported by,Ann\nsource,target\na,b\nb,c\n",
        "Who knows whom\n\na,b\nb,c\n",
        "Id,Target,Type,Source,Start,End\n1,b,x,a,5,6\n2,c,,b\n",
        ",source,target\n0,a,b\n1,b,c\n",
        ",0,1\n0,a,b\n1,b,c\n",
        "#,source,target\n1,a,b\n2,b,c\n",
        '"from" "to"\n"1" "a" "b"\n"2" "b" "c"\n',
        "protein1 protein2 score\na b 900\nb c 200\n",
        "caller,callee,minutes\na,b,3\nb,c,4\n",
        "Trips from Rome to Oslo\nsource target\na b\nb c\n",
        "person,friend\na,b\nb,c\n",
        ":START_ID(Person),since:int,:END_ID(Person),:TYPE\na,2001,b,KNOWS\nb,2002,c,KNOWS\n",
        'source,target,note\na,b,"one, ""two""\nthree"\nb,c,\n',
        "source,target\na,b\n\ufeffsource,target\nb,c\n",
        "source,target,timestamp\na,b,1700000000\nb,c,1700000001\n",
        "% sym unweighted\na b 1 1700000000\nb c 1 1700000001\n",
    ],
)
def test_one_graph_however_it_is_typed(load, text):
    assert load(text) == ABC
    assert load.labels == ["a", "b", "c"]


@pytest.mark.parametrize(
    ("text", "pair"),
    [
        ("New York\tBoston\n", ("New York", "Boston")),
        ("New York,Los Angeles\n", ("New York", "Los Angeles")),
        ("Smith, Ann;Doe, Jo\n", ("Smith, Ann", "Doe, Jo")),
        ('"Smith, Ann","Jo ""J"" Doe"\n', ("Smith, Ann", 'Jo "J" Doe')),
        ('"New York" Boston\n', ("New York", "Boston")),
        ('"Weird Al" Yankovic\t5" disk\n', ('"Weird Al" Yankovic', '5" disk')),
        ('" a ","b\nc"\n', (" a ", "b\nc")),
        ("<http://a> <http://b>\n", ("<http://a>", "<http://b>")),
        ("PAR1 PAR2\n", ("PAR1", "PAR2")),
    ],
)
def test_labels_with_spaces_and_marks(load, text, pair):
    assert load(text) == unweighted(pair)


@pytest.mark.parametrize(
    "text",
    [
        "BRCA1,BRCA2\nTP53,MDM2\n",
        "head tail\ntail dog\n",
        "cat dog\nparent child\n",
        "source a\nsource target\n",
        "v1 v2\nv2 v3\n",
        "user1,user2\nuser3,user4\n",
        "u v\nx y\n",
        "left1 left2\nright1 right2\n",
    ],
)
def test_a_first_edge_is_not_taken_for_a_header(load, text):
    assert len(load(text)) == 2
    assert "no header: line 1" in load.notes


def test_words_above_numbers_are_a_header(load):
    assert load("left,right\n1,2\n2,3\n") == unweighted("12", "23")


def test_the_header_flag_settles_it_both_ways(load):
    assert load("x,y\na,b\nb,c\n", header=True) == ABC
    assert load("source,target\n", header=False) == unweighted(("source", "target"))


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ("1 2 0.5\n2 3 2\n", [0.5, 2]),
        ("Trips from Rome to Oslo\n1 2 0.5\n2 3 2\n", [0.5, 2]),
        ("My own graph\n\n1 2 0.5\n2 3 2\n", [0.5, 2]),
        ("My graph\n1 2 0.5\n2 3 2\n", [0.5, 2]),
        ("1 2\t0.5\n2 3\t2\n", [0.5, 2]),
        ("1 2 0,5\n2 3 2\n", [0.5, 2]),
        ("1 2 0.5 1700000000\n2 3 +2e0 1700000001\n", [0.5, 2]),
        ("1;2;0,5\n2;3;1.234,5\n", [0.5, 1234.5]),
        ("1;2;1,250\n2;3;1\xa0234\n", [1.25, 1234]),
        ("1;2;0.5\n2;3;1.234\n", [0.5, 1.234]),
        ('1,2,0.5\n2,3,"1,234"\n', [0.5, 1234]),
        ('1,2,"0,5"\n2,3,"1,234"\n', [0.5, 1.234]),
        ("Weight,To,From\n0.5,2,1\n0,3,2\n", [0.5, 0]),
        ("id,friend_id,weight\n1,2,0.5\n2,3,2\n", [0.5, 2]),
    ],
)
def test_weights_however_they_are_spelled(load, text, weights):
    assert load(text) == dict(zip([("1", "2"), ("2", "3")], weights, strict=True))


@pytest.mark.parametrize(
    ("text", "line", "flag"),
    [
        ("a b 1\nb c -1\n", 2, "--weights"),
        ("a b 1\n\nb c NaN\n", 3, "--weights"),
        ("a b 1\nb c 1e999\n", 2, "--weights"),
        ("x y NaN\na b 1\nb c 1\n", 1, "--weights"),
        ("a b heavy\nb c 1\n", 1, "--weights"),
        ("source,target,weight\na,b,1\nb,c,\n", 3, "--weights"),
        ("a;b;0,5\nb;c;0.5\n", 2, "--decimal"),
        ("a\tb\t1,234\n", 1, "--decimal"),
        ("a;b;1.234\n", 1, "--decimal"),
        ("a b\nc\n", 2, "--delimiter"),
        ("a b\nb c 2\n", 2, "--weights"),
        ("a b 1\nb c\n", 2, "--weights"),
        ("source,target\na,b\nSmith, Ann,b\n", 3, "--delimiter"),
        ("source,target\na,b\n,c\n", 3, "--columns"),
        (",2,0.5\n,3,1.5\n", 1, "--columns"),
        ("a;b,c\nd;e,f\n", 1, "--delimiter"),
        ('a,b\n"b,c\nc,d\n', 2, "--no-quotes"),
        ("a b 1700000000\nb c 1700000001\n", 1, "--weights none"),
        ("a,b,1700000000000\n", 1, "--weights 3"),
        ("Title\na,b\n", 1, "--skip-lines"),
        ("Id,Label\n0,Ann\n1,Jo\n", 1, "--columns"),
        ("% bip unweighted\n1 1\n", 1, "--bipartite"),
        ("digraph G {\na -> b\n}\n", 1, "export the graph"),
        ("a 2\nb {}\nc {}\n", 1, "export the graph"),
    ],
)
def test_a_refusal_names_the_line_and_the_flag(load, text, line, flag):
    message = load.refusal(text)
    assert message.startswith(f", line {line}: ") and flag in message


@pytest.mark.parametrize(
    ("text", "settings", "edges"),
    [
        ("a b 1700000000\n", {"weights": "none"}, unweighted("ab")),
        ("a b 1700000000\n", {"weights": 3}, {("a", "b"): 1.7e9}),
        ("x,y,km\na,b,3\n", {"weights": "km"}, {("a", "b"): 3}),
        ("a b\nb c 2\n", {"weights": "none"}, ABC),
        ("a\tb\t1,234\n", {"decimal": "point"}, {("a", "b"): 1234}),
        ("a\tb\t1,234\n", {"decimal": "comma"}, {("a", "b"): 1.234}),
        ("a::b\nb::c\n", {"delimiter": "::"}, ABC),
        ("a;b,c\n", {"delimiter": "comma"}, unweighted(("a;b", "c"))),
        ('"a,b\n', {"quotes": False}, unweighted(('"a', "b"))),
        ("Title\na,b\nb,c\n", {"skip_lines": 1}, ABC),
        ("9 a x b\n9 b x c\n", {"columns": (2, 4)}, ABC),
        (
            "When,Caller,Callee,Min\nMay,a,b,3\n",
            {"columns": ("caller", "callee"), "weights": "min"},
            {("a", "b"): 3},
        ),
        ("% bip unweighted\n1 1\n", {"bipartite": True}, unweighted(("left:1", "right:1"))),
    ],
)
def test_the_flag_settles_it(load, text, settings, edges):
    assert load(text, **settings) == edges


def test_an_unknown_column_is_refused_with_the_known_ones(load):
    assert "'source', 'target'" in load.refusal("source,target\na,b\n", weights="cost")


def test_columns_that_are_left_out_are_named(load):
    load("source,target,cost\na,b,3\n")
    assert not load.report.weighted and "columns not used: 'cost'; --weights" in load.notes


def test_a_neo4j_export_keeps_nodes_without_relationships(load):
    text = (
        '"_id","_labels","_start","_end","_type"\n"1",":P",,,\n"2",":P",,,\n"3",":P",,,\n,,"1","2","KNOWS"\n'
    )
    assert load(text) == unweighted("12")
    assert load.labels == ["1", "2", "3"]


def test_an_error_far_down_a_file_has_its_own_line_number(load):
    rows = "".join(f"{at},{at + 1},1.5\r\n" for at in range(150_000))
    assert load.refusal(f"source,target,weight\r\n{rows}a,b,-1\r\n").startswith(", line 150002: ")


def test_labels_that_look_plain_but_are_not_are_kept_and_pointed_out(load):
    assert len(load("Zoe\u0308,Zo\xeb\n")) == 1
    assert r"'Zoe\u0308'" in load.notes
