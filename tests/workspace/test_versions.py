"""Each pool says which version made it, and a version names one release."""

import ast
import dataclasses
import re
import subprocess

import pytest

from organswap.formats import read_pool, write_pool
from organswap.pool import Pool
from organswap.workspace import VERSION, Workspace
from tests.docs.examples import ROOT

VERSION_FILE = "packages/files/src/organswap/files/version.py"
# These two went out before anything recorded a version, and both call themselves 0.1.0.
BEFORE_VERSIONS = {"cacb602": "0.1.0", "1ff8e05": "0.2.0"}


@pytest.fixture
def pool():
    return Pool.from_edges([("a", "b"), ("b", "a")])


def test_a_stored_pool_has_the_version_that_made_it(tmp_path, pool):
    workspace = Workspace(tmp_path / "a.duckdb")
    workspace.generate("drawn", pairs=4)
    workspace.save_pool(dataclasses.replace(pool, version="0.2.5"), "older")
    assert workspace.pool("older").version == "0.2.5"
    listed = workspace.query("SELECT pool, version FROM pools ORDER BY pool")
    assert listed.rows() == [("drawn", VERSION), ("older", "0.2.5")]


@pytest.mark.parametrize("suffix", [".json", ".csv", ".parquet"])
@pytest.mark.parametrize("version", ["0.2.5", None])
def test_our_own_files_keep_it(tmp_path, pool, suffix, version):
    file = tmp_path / f"pool{suffix}"
    write_pool(dataclasses.replace(pool, version=version, details={"a": 1}), file)
    assert read_pool(file).version == version


def _git(*arguments):
    return subprocess.run(["git", *arguments], cwd=ROOT, capture_output=True, text=True)


def _version_of(release):
    if release in BEFORE_VERSIONS:
        return BEFORE_VERSIONS[release]
    shown = _git("show", f"{release}:{VERSION_FILE}")
    if shown.returncode:
        pytest.skip("needs the history of the repository")
    return re.search(r'^VERSION = "(.+)"', shown.stdout, re.MULTILINE)[1]


def test_each_release_has_a_later_version_than_the_one_before():
    listed = re.search(r"^RELEASES = (\[.*?\])", (ROOT / "noxfile.py").read_text(), re.M | re.S)
    releases = ast.literal_eval(listed[1])
    versions = [_version_of(release) for release in releases]
    # The commit that lists a release comes after it, and so must already have the next version.
    numbers = [tuple(map(int, version.split("."))) for version in (*versions, VERSION)]
    assert numbers == sorted(set(numbers))


def test_the_citation_has_the_same_version():
    assert f"\nversion: {VERSION}\n" in (ROOT / "CITATION.cff").read_text()
