import itertools
import random

import networkx as nx

from lemon.calibration.splitting import families, folds


def test_families_are_the_chains_of_communities_that_share_half_their_union():
    rng = random.Random(0)
    for _ in range(50):
        communities = [frozenset(map(str, rng.sample(range(12), rng.randint(2, 5)))) for _ in range(15)]
        alike = nx.empty_graph(15)
        for (one, ours), (other, theirs) in itertools.combinations(enumerate(communities), 2):
            if 2 * len(ours & theirs) >= len(ours | theirs):
                alike.add_edge(one, other)
        assert families(communities) == sorted(map(sorted, nx.connected_components(alike)))


def test_each_group_is_in_one_fold():
    groups = [[at, at + 100] for at in range(10)]
    dealt = folds(groups, 4, random.Random(0))
    assert sorted(itertools.chain(*dealt)) == groups
    assert sorted(map(len, dealt)) == [2, 2, 3, 3]
