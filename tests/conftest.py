import networkx as nx
import pytest
from hypothesis import HealthCheck, settings

from tests.support.kafka import Broker
from tests.support.postgres import Postgres
from tests.support.rig import Rig
from tests.support.secured import SecuredBroker
from tests.support.stores import make_store
from tests.support.stream import table

# Seeded and quick. No deadline, since a first call may compile.
settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=60,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def broker(tmp_path_factory):
    """Apache Kafka. Each process of `pytest -n` has its own."""
    with Broker(tmp_path_factory.mktemp("kafka")) as started:
        yield started


@pytest.fixture(scope="session")
def secured_broker(tmp_path_factory):
    """A module gives its rigs this one by overriding `broker`."""
    with SecuredBroker(tmp_path_factory.mktemp("secured")) as started:
        yield started


@pytest.fixture(scope="session")
def postgres():
    with Postgres() as started:
        yield started


@pytest.fixture(scope="session")
def cores_file(tmp_path_factory):
    """A lock for all the processes of `pytest -n`. Beside three brokers, no stream could keep up."""
    return tmp_path_factory.getbasetemp().parent / "cores.lock"


@pytest.fixture
def database(postgres):
    """The URL of an empty one, with its password."""
    return postgres.url(postgres.new_database())


@pytest.fixture
def novel_store(tmp_path):
    """The characters of Les Misérables."""
    return make_store(tmp_path / "novel.db", nx.les_miserables_graph())


@pytest.fixture
def rig(broker, novel_store):
    """Topics of this test's own, not yet created. Its workers end with the test."""
    yield from Rig(broker, novel_store).during_a_test()


def pytest_terminal_summary(terminalreporter):
    """The table of docs/guarantees.md, from the fault tests that ran."""
    reports = terminalreporter.stats.get("passed", [])
    if rows := [value for report in reports for name, value in report.user_properties if name == "fault"]:
        terminalreporter.section("faults")
        terminalreporter.line(table(rows))
