import prometheus_client
from hypothesis import given
from hypothesis import strategies as st

from worker.observability.histogram import Histogram

BUCKETS = (0.0001, 1, 2, 10_000)


@given(st.lists(st.sampled_from(BUCKETS) | st.floats(0, 1e6)))
def test_it_exports_what_the_librarys_own_does(values):
    ours = Histogram("test_seconds", "Help.", ["stage"], buckets=BUCKETS)
    prometheus_client.REGISTRY.unregister(ours)
    theirs = prometheus_client.Histogram("test_seconds", "Help.", ["stage"], buckets=BUCKETS, registry=None)
    for series in (ours.labels("a"), theirs.labels("a")):
        for value in values:
            series.observe(value)
    (family,), (expected,) = ours.collect(), theirs.collect()
    assert family.samples == [sample for sample in expected.samples if not sample.name.endswith("_created")]
