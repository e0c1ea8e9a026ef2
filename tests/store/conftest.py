import lzma
import shutil
from pathlib import Path

import duckdb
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


@pytest.fixture(scope="session")
def frozen():
    """A function that unpacks the database that a release wrote in some format to a path."""
    unpacked = {}

    def unpack(version, path):
        if version == 1 and duckdb.__version__ < "2":
            pytest.skip("files of format 1 were written for DuckDB 2")
        if version not in unpacked:
            packed = Path(__file__).with_name(f"format-{version}.duckdb.xz").read_bytes()
            unpacked[version] = lzma.decompress(packed)
        path.write_bytes(unpacked[version])
        return Database(path)

    return unpack


@pytest.fixture
def old(frozen, tmp_path):
    """A database of format 1."""
    return frozen(1, tmp_path / "old.duckdb")
