"""One graph, as particular programs write it."""

import io
import json
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from tests.support.graph_files import NUMBERED, TRIANGLES, lines_of, unweighted, workbook


def test_cytoscapes_elements_in_one_list(load):
    nodes = [{"group": "nodes", "data": {"id": each}} for each in "abcdefg"]
    edges = [{"data": {"id": pair, "source": pair[0], "target": pair[1]}} for pair in TRIANGLES]
    assert load(json.dumps(edges[:2] + nodes + edges[2:])) == unweighted(*TRIANGLES) and "g" in load.labels
    assert load(json.dumps(edges)) == unweighted(*TRIANGLES)


@pytest.mark.parametrize("mark", ["\x01", "\x1f"])
def test_a_control_character_between_labels_that_hold_blanks_and_commas(load, mark):
    assert load(lines_of(f"{{0}}, Jr{mark}{{1}}, Jr")) == unweighted(
        *([f"{end}, Jr" for end in pair] for pair in TRIANGLES)
    )


def test_whole_decimals_are_whole_numbers_in_parquet_and_in_text(load):
    tails, heads = zip(*[(0, 1), *(map(int, pair) for pair in NUMBERED)], strict=True)
    table = pa.table({"src": pa.array(map(Decimal, tails), pa.decimal128(38, 9)), "dst": heads})
    pq.write_table(table, file := io.BytesIO())
    assert load(file.getvalue()) == unweighted("01", *NUMBERED)
    assert load("src,dst\n" + lines_of("{0}.0000,{1}", NUMBERED)) == unweighted(*NUMBERED)


def test_a_row_that_groups_the_columns_is_a_title(load):
    top = [(None, None, "Looks", None, "Other"), ("Vertex 1", "Vertex 2", "Colour", "Width", "Note", "Day")]
    table = [(*pair, "red", 2, None, "Monday") for pair in TRIANGLES]
    assert load(workbook({"Edges": top + table})) == unweighted(*TRIANGLES)


def test_the_weights_of_all_periods_add_up(load):
    values = "".join(f'<attvalue for="w" value="{value}" start="{value}"/>' for value in (3, 1.5, 0))
    assert load(
        '<gexf><graph><attributes class="edge"><attribute id="w" title="Weight"/></attributes>'
        f'<edges><edge source="a" target="b" weight="1"><attvalues>{values}</attvalues></edge>'
        "</edges></graph></gexf>"
    ) == {("a", "b"): 4.5}


def test_weights_in_hexadecimal(load):
    assert load("a b 0x1.8000000000000p+1\nb c 0x1p-2\nc d 7\n") == {
        ("a", "b"): 3,
        ("b", "c"): 0.25,
        ("c", "d"): 7,
    }


def test_labels_that_differ_only_in_letter_case_are_pointed_out(load):
    load("from,to\nAnn@x.org,bo@x.org\nbo@x.org,ann@x.org\n")
    assert len(load.labels) == 3 and "'Ann@x.org' and 'ann@x.org' differ only in letter case" in load.notes
    load("from,to\nAnn,Bo\n")
    assert "letter case" not in load.notes


def test_a_row_with_a_gap_or_a_field_called_data_stays_an_edge(load):
    assert ("geneA", "geneB") in load(",gene1,gene2\ne,geneA,geneB\n" + lines_of("e{n},{0},{1}"))
    records = [
        {"src": pair[0], "dst": pair[1], "data": {"source": "crm", "target": "x"}} for pair in TRIANGLES
    ]
    assert load(json.dumps(records)) == unweighted(*TRIANGLES)
