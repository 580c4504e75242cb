"""The paper's table for SNAP's Amazon, DBLP, YouTube and Orkut, from a download of them.

Files and stores are kept in --folder. Orkut has 117 million edges, and needs about 10 GB there.
"""

import shutil
import urllib.request
from http.client import HTTPException
from pathlib import Path

import click

import graphstore
from benchmarks import paper
from benchmarks.support.data import ROOT
from graphstore.readers.communities import read_communities
from lemon.evaluation.cases import draw_cases, within_graph
from lemon.evaluation.names import CASE_COUNT

_SNAP = "https://snap.stanford.edu/data/bigdata/communities"
_LEAST_SIZE = 20


@click.command(help=__doc__)
@click.argument("names", metavar="[GRAPH]...", nargs=-1, type=click.Choice(list(paper.PUBLISHED)))
@click.option("--seed", default=0, help="The random seed of the cases.")
@click.option("--count", type=click.IntRange(min=2), default=CASE_COUNT, help="Cases for each graph.")
@click.option("--folder", type=click.Path(file_okay=False, path_type=Path), default=ROOT / ".cache" / "snap")
@click.option("--url", default=_SNAP, show_default=True, help="Where the files are.")
def main(names: tuple[str, ...], seed: int, count: int, folder: Path, url: str) -> None:
    columns = {}
    for name in names or paper.PUBLISHED:
        edges = _downloaded(url, f"com-{name}.ungraph.txt.gz", folder)
        listed = _downloaded(url, f"com-{name}.top5000.cmty.txt.gz", folder)
        store = folder / f"{name}.db"
        try:
            if not store.exists():
                graphstore.load(edges, store)
            with graphstore.open(store) as graph:
                click.echo(
                    f"{name}: {graph.totals.vertices:,} vertices, {graph.totals.edges:,} edges", err=True
                )
                known = within_graph(graph, read_communities(listed, layout="lines"))
                cases = draw_cases(graph, known, count, least_size=_LEAST_SIZE, random_seed=seed)
                columns[name] = paper.real_graph(name, graph, cases)
        except (graphstore.InputError, graphstore.StoreError) as error:
            raise click.ClickException(f"{error}. To download again, empty {folder}") from None
    paper.print_beside_published(f"SNAP's graphs, {count} cases each", columns)


def _downloaded(url: str, name: str, folder: Path) -> Path:
    """A file gets its name only once it is whole."""
    file, part = folder / name, folder / f"{name}.part"
    if file.exists():
        return file
    click.echo(f"downloading {url}/{name}", err=True)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with urllib.request.urlopen(f"{url}/{name}", timeout=60) as response, part.open("wb") as target:
            shutil.copyfileobj(response, target)
            if response.length:
                raise OSError(f"its last {response.length:,} bytes did not come")
    except (OSError, HTTPException, ValueError) as error:
        raise click.ClickException(f"cannot download {url}/{name}: {error}") from None
    return part.rename(file)


if __name__ == "__main__":
    main()
