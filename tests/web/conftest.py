import pytest

from organswap.workspace import Workspace
from tests.web.visitor import Visitor


@pytest.fixture
def stranger(tmp_path):
    """A browser that has not been given the token."""
    return Visitor(tmp_path)


@pytest.fixture
def visitor(stranger):
    """A browser that has been let in, on an empty database."""
    stranger.enter()
    return stranger


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The example programme's database, to copy."""
    file = tmp_path_factory.mktemp("example") / "example.duckdb"
    Workspace().write_example(file)
    return file
