import pytest

from tests.support.live import LiveRig


@pytest.fixture
def live(broker, tmp_path):
    with LiveRig(broker, tmp_path) as made:
        yield made
        for worker in made.workers:
            print(worker.log_text()[-4000:])  # shown if the test failed
    broker.start()
