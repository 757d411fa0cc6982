import pytest

from support.served import Served


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    with Served(
        tmp_path_factory.mktemp("data"), "--max-size", "2", "--max-time", "600", "--allow-host", "Plans.example"
    ) as served:
        yield served
