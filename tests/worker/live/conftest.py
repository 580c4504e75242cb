import pytest

from tests.support.live import LiveRig


@pytest.fixture
def live(broker, tmp_path):
    yield from LiveRig(broker, tmp_path).during_a_test()
