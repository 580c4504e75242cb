import pytest

from tests.support.graph_files import Loader


@pytest.fixture
def load(tmp_path):
    return Loader(tmp_path)
