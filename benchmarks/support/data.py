"""The public graphs with known communities, and the accuracy suite's cases. LEMON_DATA says where."""

import functools
import os
import sys
from pathlib import Path
from typing import NamedTuple

import graphstore
from graphstore.readers.communities import read_communities
from graphstore.source_digest import source_digest
from lemon.evaluation.cases import Case, draw_cases, within_graph
from lemon.evaluation.cases_file import read_cases

ROOT = Path(__file__).resolve().parents[2]
CACHE = ROOT / ".cache" / "benchmarks"

LFR_SEED_RATIO = 0.08
MEMBER = "a:"  # in a graph of several kinds, the prefix of those that communities are made of


class Row(NamedTuple):
    """A row of a suite: its cases come from the communities of `least_size` or more in `data/FOLDER`.

    Graphs of one `family` are alike, and are left out of a fit together.
    """

    name: str
    folder: str
    least_size: int
    family: str
    seed_ratio: float | None = None
    only: tuple[str, ...] | None = None  # as its requests have it


CLASSIC = {
    row.name: row
    for row in (
        Row("amazon", "amazon", 20, "products"),
        Row("dblp-large", "dblp", 20, "authors"),
        Row("dblp-all", "dblp", 6, "authors"),
        Row("youtube-sample", "youtube-sample", 10, "social"),
        Row("email-eu-core", "email-eu-core", 10, "social"),
        Row("ego-facebook", "ego-facebook", 10, "social"),
        Row("football", "football", 5, "games"),
        Row("lfr-mu0.1-om2", "lfr/mu0.1-om2", 20, "lfr", LFR_SEED_RATIO),
        Row("lfr-mu0.3-om2", "lfr/mu0.3-om2", 20, "lfr", LFR_SEED_RATIO),
        Row("lfr-mu0.3-om5", "lfr/mu0.3-om5", 20, "lfr", LFR_SEED_RATIO),
    )
}
CROSS_FIELD = {
    name: Row(name, name, least_size, family)
    for family, least_sizes in {
        "protein": {"yeast-collins": 5, "yeast-gavin": 5, "human-string": 5},
        "social": {"dolphins": 5, "primary-school": 10, "amherst": 10, "lastfm-asia": 10, "blogcatalog": 10},
        "citation": {"cora": 10, "citeseer": 10, "pubmed": 10, "cora-full": 10},
        "web": {"polblogs": 10, "facebook-pages": 10},
        "infrastructure": {"internet-as": 10, "openflights": 10},
        "similarity": {"polbooks": 5, "digits-knn": 10},
    }.items()
    for name, least_size in least_sizes.items()
}
TABLES = {
    name: Row(name, name, 5, family, only=only)
    for name, family, only in (
        ("hop-sybils", "payments", (MEMBER,)),
        ("amlsim-rings", "payments", None),
        ("yelpchi-spam", "reviews", (MEMBER,)),
        ("chicago-sites", "records", (MEMBER,)),
        ("historical-people", "records", (MEMBER,)),
        ("affiliations", "records", (MEMBER,)),
        ("dblp-areas", "authors", (MEMBER,)),
        ("county-migration", "flows", None),
        ("sao-paulo-trips", "flows", None),
        ("workplace-contacts", "social", None),
    )
}
ROWS = CLASSIC | CROSS_FIELD | TABLES
GROUPS = {
    "the classic suite": list(CLASSIC),
    "its real graphs": [name for name, row in CLASSIC.items() if row.family != "lfr"],
    "the cross-field suite": list(CROSS_FIELD),
    "the tables suite": list(TABLES),
}


def only_for(members: frozenset[str]) -> tuple[str, ...] | None:
    """What a request for this community has as `only`."""
    return (MEMBER,) if min(members).startswith(MEMBER) else None


def data_path(*parts: str) -> Path:
    """A path under LEMON_DATA. Where it is absent, the benchmark ends, saying why."""
    path = Path(os.environ.get("LEMON_DATA", ROOT.parent / "shared"), *parts)
    if not path.exists():
        print(f"skipped: {path} is absent; set LEMON_DATA to the folder with data/ and cases/")
        sys.exit(0)
    return path


def edges_path(folder: str) -> Path:
    return data_path("data", folder, "edges.txt.gz")


def store_path(folder: str) -> Path:
    """The graph's store, built on first use and again when the edges or the store's code have changed."""
    edges, name = edges_path(folder), folder.replace("/", "-")
    store = CACHE / f"{name}@{source_digest('graphstore.builder.loading')}.db"
    if not store.exists() or store.stat().st_mtime < edges.stat().st_mtime:
        CACHE.mkdir(parents=True, exist_ok=True)
        for stale in set(CACHE.glob(f"{name}@*.db")) - {store}:  # another process may just have built that
            stale.unlink(missing_ok=True)
        graphstore.load(edges, store)
    return store


@functools.cache
def communities(folder: str) -> list[frozenset[str]]:
    listed = read_communities(data_path("data", folder, "communities.txt.gz"), layout="lines")
    with graphstore.open(store_path(folder)) as graph:
        return within_graph(graph, listed)


def known(row: Row) -> list[frozenset[str]]:
    """The communities from which the row's cases are drawn."""
    return [members for members in communities(row.folder) if len(members) >= row.least_size]


def fixed_cases(row: Row) -> list[Case]:
    folder = "jobs" if row.name in TABLES else "wide" if row.name in CROSS_FIELD else "cases"
    return read_cases(data_path(folder, f"{row.name}.tsv"), communities(row.folder))


def fresh_cases(row: Row, count: int, random_seed: int, seeding: str = "random") -> list[Case]:
    """Another draw by the rule that made the fixed ones."""
    with graphstore.open(store_path(row.folder)) as graph:
        return draw_cases(
            graph,
            communities(row.folder),
            count,
            seeding=seeding,
            seed_ratio=row.seed_ratio,
            least_size=row.least_size,
            random_seed=random_seed,
        )
