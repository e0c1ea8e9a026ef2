import shutil
import sys

import pytest

from tests.cli.running import organswap
from tests.ingest.files import FIXTURES
from tests.store.conftest import frozen, old  # noqa: F401

collect_ignore_glob = [] if sys.platform == "linux" else ["*"]


@pytest.fixture(scope="session")
def earlier_work(tmp_path_factory):
    """A database with a profile, a pool and its clearing, and a pool file beside it."""
    path = tmp_path_factory.mktemp("faults") / "earlier.duckdb"
    for arguments in (
        ["ingest", FIXTURES / "census.csv", "--profile", "mine"],
        ["run", "--pairs", 150, "--name", "old"],
        ["generate", "large", "--organ", "kidney", "--pairs", 800],
        ["export", "large", path.with_name("large.wmd")],
        ["delete", "large"],
    ):
        outcome = organswap(*arguments, "--db", path)
        assert outcome.code == 0, outcome.err
    return path


@pytest.fixture
def fresh(earlier_work, tmp_path):
    """A function that gives a new copy of that database, in a folder of its own."""

    def copy():
        folder = tmp_path / "copy"
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        return shutil.copy(earlier_work, folder / "work.duckdb")

    return copy


@pytest.fixture
def writes(earlier_work):
    """Commands that write. Three of them replace earlier work, which must not go missing."""
    return {
        "ingest": ["ingest", FIXTURES / "long_form.csv", "--profile", "mine", "--replace"],
        "generate": ["generate", "old", "--organ", "kidney", "--pairs", 800, "--replace"],
        "import": ["import", earlier_work.with_name("large.wmd"), "--name", "old", "--replace"],
        "clear": ["clear", "old"],
    }
