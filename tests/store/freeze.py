"""Freeze a database of a new format for the tests: ``python -m tests.store.freeze``."""

import lzma
import tempfile
from pathlib import Path

from organswap.files import write_bytes
from organswap.store import Database, schema
from tests.store.samples import fill

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        fill(database := Database(Path(folder) / "frozen.duckdb"))
        packed = lzma.compress(database.path.read_bytes())
    write_bytes(Path(__file__).with_name(f"format-{schema.FORMAT}.duckdb.xz"), packed)
