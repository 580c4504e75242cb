import pytest

from lemon import InvalidRequest, LimitExceeded, Profile
from lemon.request.options import Options
from lemon.request.settings import settle


def bounds(seed_count=1, profile=None, **options):
    settings = settle(Options(**options), profile and Profile(Options(**profile)), seed_count)
    return settings.min_size, settings.max_size


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({}, (3, 1000)),
        ({"preset": "paper"}, (20, 100)),
        ({"preset": "paper", "max_size": 10}, (10, 10)),
        ({"preset": "paper", "min_size": 150}, (150, 300)),
        ({"preset": "paper", "seed_count": 120}, (120, 240)),
        ({"size": 2}, (2, 2)),
        ({"typical_size": 50}, (3, 1000)),
        ({"typical_size": 900}, (3, 2700)),
        ({"typical_size": 10**30}, (3, 10_000)),
        ({"typical_size": 900, "max_size": 40}, (3, 40)),
        ({"typical_size": 900, "size": 40}, (40, 40)),
        ({"typical_size": 900, "preset": "paper"}, (20, 100)),
        ({"typical_size": 900, "profile": {"max_size": 50}}, (3, 2700)),
        ({"profile": {"typical_size": 40, "max_size": 50}}, (3, 50)),
        ({"min_size": 9000}, (9000, 10_000)),
        ({"profile": {"min_size": 10, "max_size": 50}}, (10, 50)),
        ({"profile": {"min_size": 10, "max_size": 50}, "max_size": 5}, (3, 5)),
        ({"profile": {"min_size": 10, "max_size": 50}, "min_size": 60}, (60, 1000)),
        ({"profile": {"min_size": 10, "max_size": 50}, "size": 70}, (70, 70)),
        ({"profile": {"min_size": 10, "max_size": 50}, "preset": "paper"}, (20, 100)),
    ],
)
def test_a_given_bound_moves_a_default_one_out_of_its_way(options, expected):
    assert bounds(**options) == expected


def test_a_request_wins_over_the_worker_which_wins_over_the_profile():
    profile = Profile(Options(walk_steps=7, dimensions=7, expansion_step=7))
    settings = settle(Options(walk_steps=0).over(Options(walk_steps=5, dimensions=5)), profile, 1)
    assert (settings.walk_steps, settings.dimensions, settings.expansion_step) == (0, 5, 7)


def test_a_requests_sizes_replace_a_workers_of_the_other_kind():
    assert Options(size=9).over(Options(min_size=20, max_size=30)) == Options(size=9)
    assert Options(max_size=9).over(Options(size=20)) == Options(max_size=9)


@pytest.mark.parametrize(
    ("options", "error", "words"),
    [
        ({"size": 0}, InvalidRequest, "at least 1"),
        ({"size": True}, InvalidRequest, "an integer"),
        ({"size": 2.5}, InvalidRequest, "an integer"),
        ({"min_size": 9, "max_size": 8}, InvalidRequest, "greater than max_size"),
        ({"size": 9, "max_size": 8}, InvalidRequest, "greater than max_size"),
        ({"preset": "Paper"}, InvalidRequest, "one of default, paper"),
        ({"connect_seeds": 1}, InvalidRequest, "true or false"),
        ({"dimensions": 17}, LimitExceeded, "the limit is 16"),
    ],
)
def test_a_wrong_value_is_named(options, error, words):
    with pytest.raises(error, match=words):
        Options(**options)
