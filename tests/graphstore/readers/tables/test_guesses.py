"""Which columns are the ends, when a reading is implausible, and when a guess would be too eager."""

import random
import re

import networkx as nx
import pytest

from tests.support.graph_files import NUMBERED, TRIANGLES, lines_of, unweighted

WORDS, NUMBERS = unweighted(*TRIANGLES), unweighted(*NUMBERED)
HASH = "0x{n}" + "ab" * 20


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("payer,payee", "{0},{1}"),
        ("txn_id,payer,payee,amount", "T{n},{0},{1},{n}.50"),
        ("step,type,amount,nameOrig,oldbalanceOrg,nameDest", "1,PAY,{n}.5,{0},0.0,{1}"),
        ("ts,uid,id.orig_h,id.orig_p,id.resp_h,id.resp_p", "170000000{n}.1,C{n},{0},5{n},{1},80"),
        ("time,src_port,src_ip,dst_port,dst_ip", "10:0{n},5{n},{0},80,{1}"),
        ("version,srcaddr,dstaddr,srcport,dstport", "2,{0},{1},5{n},80"),
        ("hash,nonce,from_address,to_address,gas", HASH + ",{n},{0},{1},21000"),
        ("ID,ACCOUNT_ID,COUNTER_PARTY_ACCOUNT_NUM,start,end", "9{n},{0},{1},{n},{n}"),
        ("start,end,caller,callee", "2024-01-0{n},2024-02-0{n},{0},{1}"),
        ("from,to,sender,recipient", "2024-01-0{n},2024-02-0{n},{0},{1}"),
        ("experiment,bait,prey", "Y2H,{0},{1}"),
        ("#Interaction ID\tInteractor A\tInteractor B\tScore", "4{n}\t{0}\t{1}\t-"),
        ("#node1\tnode2\tnode1_internal_id\tscore", "{0}\t{1}\t32{n}\t0.9"),
        ("~id,~from,~to,~label", "e{n},{0},{1},knows"),
        ("~start_node_id,~start_node_labels,~relationship_type,~end_node_id", "{0},S,LINKS,{1}"),
        ("label,outV,inV", "knows,{0},{1}"),
        ("date,who,whom", "2024-01-0{n},{0},{1}"),
        ("transaction_id,x,y", "70{n},{0},{1}"),
        ("# time caller callee", "{n}0 {0} {1}"),
        ("# t u v\n", "{n}.5 {0} {1}"),
        ("# timestamp,u,v", "170000000{n},{0},{1}"),
        ('"who" "whom"', '"{n}" "{0}" "{1}"'),
        ('"who" "whom" "min"', '"r{n}" "{0}" "{1}" 3'),
        ("Name,Selected,Interaction", "{0} (binds to) {1},false,binds to"),
        ("SUID,interaction,name", "1{n},pp,{0} (pp) {1}"),
        ("", "2024-01-0{n},{0},{1}"),
        ("", "2024-01-01 10:0{n}:00\t{0}\t{1}"),
        ("", HASH + ",{0},{1}"),
        ("", "170000000{n} {0} {1}"),
    ],
)
def test_the_ends_are_found_among_other_columns(load, header, form):
    assert load(f"{header}\n{lines_of(form)}") == WORDS
    assert load(f"{header}\n{lines_of(form, NUMBERED)}") == NUMBERS


def test_a_relation_between_the_ends_is_no_end(load):
    assert load(lines_of("{0},knows,{1}")) == WORDS


@pytest.mark.parametrize("pairs", [TRIANGLES, NUMBERED])
def test_pandas_numbers_are_a_header(load, pairs):
    assert load("0,1,2\n" + lines_of("{0},{1},1.5", pairs)) == dict.fromkeys(unweighted(*pairs), 1.5)


@pytest.mark.parametrize(
    ("text", "cause", "edges"),
    [
        (lines_of("{n} {0} {1}", NUMBERED), "every value of column 1 is different", NUMBERS),
        (lines_of("90{n},{0},{1}", NUMBERED), "every value of column 1 is different", NUMBERS),
        (lines_of("T{n},{0},{1}"), "every value of column 1 is different", WORDS),
        ("code,x,y,n\n" + lines_of("T{n},{0},{1},1"), "column 'code' is different", WORDS),
        (lines_of("{n}.25,{0},{1}", NUMBERED), "column 1 holds amounts", NUMBERS),
        ("x,when,y,n\n" + lines_of("{0},2024-01-0{n},{1},1"), "column 'when' holds times", WORDS),
        ("x,price,y\n" + lines_of("{0},{n}.99,{1}"), "column 'price' holds amounts", WORDS),
    ],
)
def test_an_implausible_reading_stops_and_its_advice_gives_the_graph(load, text, cause, edges):
    message = load.refusal(text)
    ((flag, value),) = re.findall(r"--([a-z-]+) ([^. ]+)", message)
    assert cause in message and flag == "columns"
    assert load(text, columns=tuple(value.split(","))) == edges
    assert load(text, check=False, weights="none") != edges


def test_row_numbers_are_found_in_the_head_of_a_large_graph(load):
    rng = random.Random(1)
    rows = (f"{10**7 + n} {rng.randrange(10**6)} {rng.randrange(10**6)}\n" for n in range(3000))
    assert "pass --columns 2,3" in load.refusal("".join(rows))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (lines_of("5.{n},3.{n}5,1.4,0.2,1"), "holds amounts"),
        (lines_of("48.{n}1,11.{n}7"), "holds amounts"),
        (lines_of("3 3 {n} 2 4 1 5 2"), "a table of numbers"),
        ("a,b,c,d,e\nb,a,c,d,f\na,c,d,e,f\nd,e,f,a,b\nf,e,a,b,c\n", "most fields of most rows"),
    ],
)
def test_what_is_no_list_of_edges_is_refused(load, text, cause):
    assert cause in load.refusal(text)


def trees():
    for seed in range(12):
        rng = random.Random(seed)
        size = rng.choice([7, 12, 60, 1500])
        yield [(child, rng.randrange(1, child), rng.randint(1, 9)) for child in range(2, size + 2)]


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("", "{0} {1}"),
        ("", "{0} {1} {2}"),
        ("", "{1},{0},{2}"),
        ("", "n{0},n{1},{2}.5"),
        ("employee,boss,floor,desk\n", "{0},{1},{2},{2}"),
        ("id,parent_id,name\n", "{0},{1},n{0}"),
    ],
)
def test_a_tree_loads_though_every_child_is_different(load, header, form):
    for rows in trees():
        load(header + "".join(form.format(*row) + "\n" for row in rows))
        assert (load.report.vertices, load.report.edges) == (len(rows) + 1, len(rows))


@pytest.mark.parametrize(
    "graph",
    [
        nx.cycle_graph(9),
        nx.path_graph(8),
        nx.star_graph(8),
        nx.complete_graph(5),
        nx.karate_club_graph(),
        nx.complete_bipartite_graph(3, 4),
        nx.from_edgelist((2 * n, 2 * n + 1) for n in range(9)),
        nx.gnm_random_graph(50_000, 1500, seed=1),
    ],
    ids=str,
)
@pytest.mark.parametrize(
    "form", ["{0} {1}", "{0},{1},{w}", "{0} {1} {w} 17000000{w}{w}", "{0}\t{1}\t{w}\t0\t1\t0\t{w}"]
)
def test_plain_edge_lists_are_left_alone(load, graph, form):
    rng = random.Random(2)
    for first in (0, 1, 1_500_000_000):
        pairs = [(str(first + tail), str(first + head)) for tail, head in graph.edges]
        text = "".join(form.format(*pair, w=rng.randint(1, 5)) + "\n" for pair in pairs)
        assert load(text).keys() == unweighted(*pairs).keys()


@pytest.mark.parametrize(
    ("text", "ends", "weighted"),
    [
        ("# my small graph\n" + lines_of("{0} {1} 2", NUMBERED), "1 2", True),
        ("# u v cost\n" + lines_of("{0} {1} 2.5"), "a b", True),
        ("user_id,item_id,rating\n" + lines_of("u{n},{1},4"), "u1 b", False),
        ("user,country,plan,since\n" + lines_of("u{n},{0},free,2001"), "u1 a", False),
        ("transaction_id,item,quantity\n" + lines_of("{0},i{1},{n}", NUMBERED), "1 i2", False),
        ("person,day\n" + lines_of("{0},2024-01-0{n}"), "a 2024-01-01", False),
        ("user,item,from_account,to_account\n" + lines_of("{0},i{1},x{n},y{n}"), "a ib", False),
        ("0,1\n" + lines_of("{0},{1}", NUMBERED), "0 1", False),
        ("0,1,2\n" + lines_of("{0},{1},3", NUMBERED), "0 1", True),
        (lines_of("1.{0} 1.{1}", NUMBERED), "1.1 1.2", False),
        (lines_of("{0} t{0} {1}", NUMBERED), "1 t1", True),
        ("1 2 3\n2 3 4\n3 4 5\n", "1 2", True),
        ("0 1\n1 0\n", "0 1", False),
        ("1 2 1 1700000000 5\n2 3 1 1700000001 5\n", "1 2", True),
    ],
)
def test_no_guess_is_eager(load, text, ends, weighted):
    load(text)
    assert (" ".join(load.report.first_edges[0][:2]), load.report.weighted) == (ends, weighted)


@pytest.mark.parametrize(
    ("text", "flags"),
    [
        ("x,y,kind\n" + lines_of("{0},{1},friend"), ["--header"]),
        (lines_of("{0},{1},friend"), ["--weights"]),
        (lines_of("T{n},{0},shop{1}"), ["--columns"]),
        ("source,target\n" + lines_of("{0},{1}") + "d\n", ["--skip-bad-rows"]),
        ("Title\n" + lines_of("{0},{1}"), ["--skip-lines"]),
        ("My own little graph\n" + lines_of("{0} {1}"), ["--skip-lines"]),
        (lines_of("{0} {1} 1") + "a f heavy\n", ["--skip-bad-rows", "--weights"]),
    ],
)
def test_advice_names_only_flags_that_help(load, text, flags):
    assert re.findall(r"--[a-z-]+", load.refusal(text)) == flags
