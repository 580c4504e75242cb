import runpy
import shutil

from benchmarks import fit
from benchmarks.support import generated, training_set
from lemon.guided.boundary_terms import WEIGHTS
from tests.support.data import ROOT


def test_two_fits_give_the_same_weights_and_they_are_written_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(fit, "STEPS", 30)
    source = (generated.regions, 20, 4), 0
    profile = fit.fitted(training_set.records(source))
    assert profile == fit.fitted(training_set.records(source))

    shutil.copy(ROOT / "lemon/guided/boundary_terms.py", tmp_path)
    fit.write(profile, tmp_path)
    written = runpy.run_path(tmp_path / "default_networks.py")["NETWORKS"]
    assert written == {name: {term: row for term, row in rows if any(row)} for name, rows in profile.networks}
    terms = (tmp_path / "boundary_terms.py").read_text()
    assert sum(f'term("{name}", {weight},' in terms for name, weight in profile.boundary) == len(WEIGHTS)
