import gzip

import pytest

from graphstore import InputError
from graphstore.readers.communities import read_communities

GROUPS = [["Zoë", "007", "c"], ["c", "d"]]


@pytest.mark.parametrize(
    "content",
    [
        "Zoë 007 c\nc d\n",
        "# note\nZoë\t007\tc\tZoë\r\n\r\n c d\t\r\n".replace("c d", "c\td"),
        '"Zoë", 007,c\nc,d,\n,,\n',
        "sep=;\nZoë;007;c\nc;d",
        "Zoë 007 c\nc d\n".encode("utf-16"),
        gzip.compress("Zoë 007 c\nc d\n".encode("utf-8-sig")),
        "Zoë 1\nc 2\n007 1\nc 1\nd 2\n",
        "Known groups\n\nZoë,x\n007,x\nc,x\nc,y\nd,y\n",
        "Groups\nVertex ; Community\nZoë;x\n007;x\nc;x\nc;y\nd;y\n",
        "cluster_id,node_id\nx,Zoë\nx,007\nx,c\ny,c\ny,d\n",
        "Id,Label,modularity_class\nZoë,A,0\n007,B,0\nc,,0\nc,C,1\nd,D,1\n",
        "id,age,component\nZoë,7,0\n007,7,0\nc,9,0\nc,9,1\nd,4,1\n",
        '["Zoë", "007", "c"]\n["c", "d"]\n',
        "[['Zoë', '007', 'c'], ('c', 'd')]",
        '[\n  ["Zoë", "007", "c"],\n  ["c", "d"]\n]',
    ],
    ids=range(15),
)
def test_the_same_communities_however_they_are_saved(load, content):
    assert read_communities(load.write(content)) == GROUPS


def test_labels_may_have_spaces_and_hashes(load):
    assert read_communities(load.write("New York\tBoston\tRome\nOslo\n")) == [
        ["New York", "Boston", "Rome"],
        ["Oslo"],
    ]
    assert read_communities(load.write("node,label\n#a,x\n#b,x\n")) == [["#a", "#b"]]


def test_communities_of_two_are_not_taken_for_pairs(load):
    assert read_communities(load.write("a b\nc d\n")) == [["a", "b"], ["c", "d"]]
    assert read_communities(load.write("a b\nc b\n"), layout="lines") == [["a", "b"], ["c", "b"]]
    assert read_communities(load.write("a b\nc d\n"), layout="pairs") == [["a"], ["c"]]


@pytest.mark.parametrize(
    ("content", "problem"),
    [
        ("# nothing\n", "no communities"),
        ("node,label\na,x\nb\n", "line 3: the row has 1 field"),
        ("a 1\nb 1\nc\nd 1\n", "line 3: the row has 1 field"),
        ("Зоя b c\n".encode("cp1251"), "line 1: .* --encoding"),
    ],
)
def test_a_broken_file_is_refused(load, content, problem):
    with pytest.raises(InputError, match=problem):
        read_communities(load.write(content))


def test_sets_and_numbers_in_brackets(load):
    assert read_communities(load.write("frozenset({2, 1})\n[3, 4]\n")) == [["1", "2"], ["3", "4"]]


@pytest.mark.parametrize("header", ["", "who,age,part\n"])
def test_a_table_whose_columns_are_not_named_is_refused(load, header):
    path = load.write(header + "".join(f"{at},{at * 7 % 5},{at // 4}\n" for at in range(12)))
    with pytest.raises(InputError, match="--layout lines"):
        read_communities(path)
    assert len(read_communities(path, layout="lines")) >= 12
