"""The log of a search."""

import io
import math

import pytest

from organswap.models import clear
from organswap.models.engine.log import SearchLog
from organswap.pool import InputError, Measure, Priority, Progress, Search
from tests.cli.running import organswap
from tests.models.routes import random_pool

POOL = random_pool(1, 60, 8, 0, lambda rng: float(rng.integers(1, 100)))


def logged(method="branch-and-price", **question):
    stream = io.StringIO()
    result = clear(POOL, search=Search(method=method, log=stream), **question)
    return result, stream.getvalue().splitlines()


def rows_of(*reports):
    stream = io.StringIO()
    log = SearchLog(stream)
    for report in reports:
        log.report(Progress(*report))
    return [line.split() for line in stream.getvalue().splitlines()]


@pytest.mark.parametrize("method", ["branch-and-price", "cycle"])
def test_the_log_ends_with_the_result_and_does_not_change_it(method):
    result, lines = logged(method, objective="weight")
    assert lines[0] == f"Clearing 60 candidates, 0 altruists, {len(POOL.arcs)} arcs by {method}"
    assert lines[1].split() == ["Best", "Bound", "Gap", "Nodes", "Time", "Stage"]
    assert len(lines) > 8
    ending = dict(line.split() for line in lines[-6:])
    assert (ending["Status"], ending["Gap"]) == ("optimal", "0.00%")
    assert ending["Best"] == ending["Bound"] == f"{result.objective:,}"
    assert int(ending["Nodes"]) == result.details.get("nodes", 0)
    assert result.matching == clear(POOL, objective="weight", method=method).matching


def test_a_row_is_written_for_news_and_now_and_then_without():
    assert rows_of(
        ("pricing", math.nan, 12, 0.0),
        ("pricing", math.nan, 11, 0.1),  # too soon
        ("pricing", 8, 11, 0.2),
        ("branching", 8, 10, 0.3, 1),
        ("branching", 8, 9, 1.4, 1500),
        ("branching", 8, 9, 3.0, 1600),  # nothing new
        ("branching", 8, 9, 6.5, 1700),
        ("branching", 8, 8, 6.6, 1701),
    ) == [
        ["-", "12", "-", "0", "0.00s", "pricing"],
        ["*", "8", "11", "37.50%", "0", "0.20s", "pricing"],
        ["8", "10", "25.00%", "1", "0.30s", "branching"],
        ["8", "9", "12.50%", "1,500", "1.40s", "branching"],
        ["8", "9", "12.50%", "1,700", "6.50s", "branching"],
        ["8", "8", "0.00%", "1,701", "6.60s", "branching"],
    ]


def test_each_aim_is_named_and_a_name_cannot_steer_the_terminal():
    result, lines = logged(priorities=["transplants", Priority("\x1b[2Jfew", Measure(cycles=1))])
    cycles = len(result.cycles)
    assert f"Aim 2   ?[2Jfew: {cycles}, bound {cycles}" in lines
    assert all(line.isprintable() for line in lines)


def test_a_log_must_be_a_file():
    with pytest.raises(InputError, match="an open text file"):
        Search(log=True)


def test_the_command_logs_to_standard_error_and_leaves_its_json_whole(tmp_path):
    file = tmp_path / "swap.csv"
    file.write_text("source,target\na,b\nb,a\n")
    outcome = organswap("clear", file, "--log", "--json", "--prices", "none")
    assert (outcome.json["transplants"], outcome.json["duals"]) == (2, None)
    assert "Status  optimal" in outcome.err.splitlines()
    assert "Status" not in organswap("clear", file, "--json").err
