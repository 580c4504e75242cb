import json

import networkx as nx
import pytest

import lemon
from lemon import Profile, ProfileError
from lemon.calibration.training import named
from lemon.guided.constants import constants_of
from tests.support.data import ROOT

FORMAT_1 = ROOT / "tests/release/df4c440/profile.json"


@pytest.fixture
def load(tmp_path):
    def load_content(content):
        (tmp_path / "profile.json").write_bytes(content if isinstance(content, bytes) else content.encode())
        return Profile.load(tmp_path / "profile.json")

    return load_content


@pytest.mark.parametrize(
    "profile",
    [
        Profile(),
        Profile.load(FORMAT_1),
        Profile(networks=(named("cut", constants_of(None).networks["cut"]),)),
    ],
)
def test_what_is_saved_loads_the_same(tmp_path, profile):
    profile.save(tmp_path / "profile.json")
    assert Profile.load(tmp_path / "profile.json") == profile
    assert [path.name for path in tmp_path.iterdir()] == ["profile.json"]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
@pytest.mark.parametrize("end", ["\r\n", "\r", "  \n\n"])
def test_profiles_as_editors_save_them(load, encoding, end):
    assert load(FORMAT_1.read_text().replace("\n", end).encode(encoding)) == Profile.load(FORMAT_1)


def test_whole_numbers_may_have_a_point(load):
    assert load('{"format_version": 1.0, "options": {"min_size": 6.0}}').options.min_size == 6


@pytest.mark.parametrize(
    "part",
    [{"options": {"max_size": 5}}, {"ranking": {"y_power": 0, "degree_power": 0}}, {"boundary": {"size": 9}}],
)
def test_each_part_changes_the_answer_but_not_the_papers_answer(load, part):
    graph, profile = nx.les_miserables_graph(), load(json.dumps({"format_version": 1} | part))
    assert lemon.expand(graph, ["Marius"], profile=profile) != lemon.expand(graph, ["Marius"])
    paper = {"preset": "paper", "max_size": 30}
    assert lemon.expand(graph, ["Marius"], profile=profile, **paper) == lemon.expand(
        graph, ["Marius"], **paper
    )


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "not JSON"),
        ('{"format_version": 1,}', "line 1"),
        ("[" * 20_000, "nested too deeply"),
        (" " * 300_000 + "{}", "longer than"),
        (b"\x80\x04\x95\x00\x00", "profile.json"),
        ("[1]", "no format_version"),
        ('{"format_version": 4}', "upgrade lemon-worker"),
        ('{"format_version": 1, "option": {}}', "'options'"),
        ('{"format_version": 1, "options": []}', "an object"),
        ('{"format_version": 1, "options": {"size": 5}}', "unknown option 'size'"),
        ('{"format_version": 1, "options": {"min_size": 9, "max_size": 5}}', "greater than"),
        ('{"format_version": 1, "ranking": {"y_power": -1}}', "y_power must be a number from 0"),
        ('{"format_version": 1, "boundary": {"mass": NaN}}', "mass must be a number"),
        ('{"format_version": 1, "networks": {}}', "unknown field 'networks'"),
        ('{"format_version": 2, "networks": {"cuts": {}}}', "nearest known one is 'cut'"),
        ('{"format_version": 2, "networks": {"cut": {"leek": [1]}}}', "nearest known one is 'leak'"),
        ('{"format_version": 2, "networks": {"cut": {"leak": [1], "size": [1, 2]}}}', "of one length"),
        ('{"format_version": 2, "networks": {"cut": {"leak": 1, "size": [1]}}}', "must be lists"),
        ('{"format_version": 2, "networks": {"cut": {"leak": [true]}}}', "weight of leak in cut"),
    ],
    ids=lambda value: str(value)[:60],
)
def test_a_bad_profile_is_explained(load, content, words):
    with pytest.raises(ProfileError, match=words):
        load(content)
