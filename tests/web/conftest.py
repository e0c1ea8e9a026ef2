import pickle
import threading
import warnings

import cloudpickle
import pytest

from organswap.pool import OrganswapError
from organswap.workspace import Workspace
from tests.web.visitor import Visitor


class JobDoneAtOnce:
    """Stands in for a job, to spare each test the start of a process. What it is given and what
    it gives are copied, as they would be between two processes.
    """

    def __init__(self, workspace, operation):
        self.notices = []
        self._error = None
        with warnings.catch_warnings(action="ignore"):
            try:
                self._value = _copied(_copied(operation)(workspace, repr, threading.Event()))
            except OrganswapError as error:
                self._error = _copied(error)

    def wait(self, seconds=None):
        return True

    def result(self):
        if self._error is not None:
            raise self._error
        return self._value


def _copied(value):
    return pickle.loads(cloudpickle.dumps(value))


@pytest.fixture
def real_jobs():
    """A test that asks for this has its work done in other processes, as the server's is."""


@pytest.fixture
def stranger(tmp_path, request, monkeypatch):
    """A browser that has not been given the token."""
    if "real_jobs" not in request.fixturenames:
        monkeypatch.setattr(Workspace, "start", lambda own, work: JobDoneAtOnce(own, work))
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
