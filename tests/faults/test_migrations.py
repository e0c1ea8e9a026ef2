"""An older database on a full disk, in a read-only place, or with a kill in its migration."""

import os
import signal

import pytest

from organswap.store import migrations
from tests.faults.children import Child, limit_file_size, obey_permissions
from tests.faults.test_disk import assert_one_error
from tests.store.contents import plain_contents

QUERY = ["sql", "SELECT max(in_degree) AS n FROM degrees", "--format", "csv"]


def die_before_the_commit():
    migrate = migrations.migrate
    migrations.migrate = lambda *given: (migrate(*given), os.kill(os.getpid(), signal.SIGKILL))


def test_a_kill_or_a_full_disk_leaves_it_as_it_was(old, tmp_path):
    before, db = plain_contents(old.path), ["--db", old.path]
    assert Child([*QUERY, *db], die_before_the_commit).outcome() is None
    assert Child([*QUERY, *db], limit_file_size, 1000).outcome().out == "n\n2\n"
    refused = Child(["delete", "sample", *db], limit_file_size, 1000).outcome()
    assert_one_error(refused, old.path, "no room to write")
    refused = Child(["convert", tmp_path / "new.duckdb", *db], limit_file_size, 50_000).outcome()
    assert_one_error(refused, tmp_path / "new.duckdb", "no room to write")
    assert plain_contents(old.path) == before
    assert [path.name for path in tmp_path.iterdir() if path.suffix != ".wal"] == ["old.duckdb"]


@pytest.mark.parametrize("locked", ["folder", "file"])
def test_read_only_it_is_read_in_the_current_format(old, locked):
    before = old.path.read_bytes()
    protected = old.path if locked == "file" else old.path.parent
    protected.chmod(0o555)
    try:
        assert Child([*QUERY, "--db", old.path], obey_permissions).outcome().out == "n\n2\n"
        refused = Child(["delete", "sample", "--db", old.path], obey_permissions).outcome()
        assert_one_error(refused, old.path, "Permission denied")
    finally:
        protected.chmod(0o755)
    assert old.path.read_bytes() == before
