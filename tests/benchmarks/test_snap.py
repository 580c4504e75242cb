"""The download, from a server on loopback that has small graphs in SNAP's form."""

import gzip

import networkx as nx
import pytest
from click.testing import CliRunner

from benchmarks import snap
from tests.support.web import Handler, Server

BLOCKS = nx.planted_partition_graph(6, 25, 0.4, 0.02, seed=1)
EDGES = "# Undirected graph\n# FromNodeId\tToNodeId\n" + "".join(f"{a}\t{b}\n" for a, b in BLOCKS.edges)
COMMUNITIES = "".join("\t".join(map(str, block)) + "\n" for block in BLOCKS.graph["partition"])


@pytest.fixture
def site():
    class Files(Handler):
        def do_GET(self):
            server.asked.append(self.path)
            if server.fault == "absent":
                return self.reply(404, b"")
            body = gzip.compress((EDGES if "ungraph" in self.path else COMMUNITIES).encode())
            self.send_response(200)
            self.send_header("Content-Length", len(body))
            self.end_headers()
            return self.wfile.write(body[:50] if server.fault == "cut" else body)

    with Server(Files) as server:
        server.asked, server.fault = [], None
        yield server


def run(site, folder, *more):
    return CliRunner().invoke(snap.main, ["--url", site.url, "--folder", folder, "--count", "6", *more])


def test_it_downloads_once_and_prints_the_table_for_a_seed(site, tmp_path):
    first, again, other = (run(site, tmp_path, "--seed", seed).stdout for seed in "112")
    assert len(site.asked) == 8
    assert {"/com-orkut.ungraph.txt.gz", "/com-youtube.top5000.cmty.txt.gz"} < set(site.asked)
    assert first == again != other
    cells = first.partition("| LEMON, assisted | ")[2].splitlines()[0].strip(" |").split(" | ")
    assert cells[1::2] == ["0.953", "0.665", "0.240", "0.202"]
    assert all(float(cell.split()[0]) > 0.9 for cell in cells[::2])


@pytest.mark.parametrize(("fault", "said"), [("absent", "404"), ("cut", "did not come")])
def test_a_failed_download_is_named_and_tried_again(site, tmp_path, fault, said):
    site.fault = fault
    failed = run(site, tmp_path, "dblp")
    assert failed.exit_code == 1 and said in failed.stderr
    site.fault = None
    assert run(site, tmp_path, "dblp").exit_code == 0
