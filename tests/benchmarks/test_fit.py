from benchmarks import fit
from benchmarks.support import generated, training_set
from lemon import Profile


def test_two_fits_give_the_same_weights_and_they_are_written_whole(tmp_path, monkeypatch):
    monkeypatch.setattr(fit, "STEPS", 30)
    source = (generated.regions, 20, 4), 0
    profile = fit.fitted(training_set.records(source))
    assert profile == fit.fitted(training_set.records(source))

    profile.save(tmp_path / "default.json")
    assert Profile.load(tmp_path / "default.json") == profile
