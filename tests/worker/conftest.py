import fcntl

import pytest


@pytest.fixture
def share_of_cores(cores_file):
    with cores_file.open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_SH)
        yield


@pytest.fixture
def nothing_lost(record_property, share_of_cores):
    """Ends a stream, checks the promise, and gives the fault its row in the table."""

    def check(fault, stream, codes=("ok",)):
        tally = stream.finish()
        assert tally.requests > 0
        assert (tally.lost, tally.differing) == (0, 0)
        assert set(stream.statuses().values()) == set(codes)
        record_property("fault", (fault, tuple(tally)))
        return tally

    return check
