"""The counts and checksums of the graphs under LEMON_DATA, to hold against those in docs/data.md."""

import gzip
import hashlib

import click

import graphstore
from benchmarks.support import data
from benchmarks.support.tables import print_table

_DIGITS = 12


def facts(folder: str) -> list[str]:
    listed = gzip.decompress(data.data_path("data", folder, "communities.txt.gz").read_bytes())
    with graphstore.open(data.store_path(folder)) as graph:
        counts = graph.totals.vertices, graph.totals.edges, len(listed.splitlines())
        checksums = graph.graph_version, hashlib.sha256(listed).hexdigest()
    return [*(f"{count:,}" for count in counts), *(f"`{each[:_DIGITS]}`" for each in checksums)]


@click.command(help=__doc__)
def main() -> None:
    root = data.data_path("data")
    folders = sorted(file.parent.relative_to(root).as_posix() for file in root.rglob("edges.txt.gz"))
    header = ["graph", "vertices", "edges", "communities", "edges' checksum", "communities' checksum"]
    print_table("The data sets", header, ([folder, *facts(folder)] for folder in folders))


if __name__ == "__main__":
    main()
