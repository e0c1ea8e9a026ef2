import shlex

import pytest

from organswap.store import Database
from tests.cli.running import organswap

pytestmark = pytest.mark.usefixtures("folder")
RUN = ["run", "--pairs", 60]


def test_the_summary_and_its_query_agree_with_the_database(folder):
    lines = organswap("--db", "it's new.duckdb", *RUN, "--name", "it's mine").out.splitlines()
    by_type = Database("it's new.duckdb").rows(
        "SELECT blood_type, count(*), count(donor) FROM candidates "
        "LEFT JOIN transplants ON id = candidate GROUP BY ALL"
    )
    matched = sum(row[2] for row in by_type)
    assert matched > 0
    assert f"Matched  {matched} of 60 candidates ({matched / 60:.1%})" in lines
    assert any(line.startswith("Proof    optimal") for line in lines)
    for row in by_type:
        assert list(map(str, row)) in [line.split()[:3] for line in lines]
    assert sum(int(line.split()[-1]) for line in lines if line.startswith("cycle of")) == matched
    answer = organswap(*shlex.split(lines[-1])[1:], "--format", "json").json
    assert sum(row["matched"] for row in answer) == matched


def test_running_again_stores_nothing_twice_and_replaces_nothing():
    def stored(*options):
        result = organswap(*RUN, *options, "--json").json
        return result["pool"], result["clearing"]

    assert stored() == stored() == ("liver-60-seed1", 1)
    assert stored("--max-cycle", 2) == ("liver-60-seed1", 2)
    assert stored("--profile", "us-recent") == ("liver-60-seed1-2", 1)
    refused = organswap(*RUN, "--name", "small")
    assert (refused.code, len(Database().load_pool("small").candidates)) == (2, 8)
    assert stored("--name", "small", "--replace") == ("small", 1)
