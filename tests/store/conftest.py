import shutil

import pytest

from organswap.store import Database
from tests.store.samples import sample_clearing, sample_pool, sample_profile


@pytest.fixture(scope="session")
def _filled(tmp_path_factory):
    database = Database(tmp_path_factory.mktemp("store") / "filled.duckdb")
    with database.transaction():
        database.save_profile(sample_profile())
        database.save_pool(sample_pool())
        database.save_clearing("sample", sample_clearing())
    return database.path


@pytest.fixture
def database(_filled, tmp_path):
    """A database that holds the sample profile, pool and clearing."""
    return Database(shutil.copy(_filled, tmp_path / "test.duckdb"))
