import os
import subprocess
import sys
import threading
from datetime import date
from http.server import BaseHTTPRequestHandler, HTTPServer

import duckdb
import pytest

from organswap.policy.expressions import sandbox
from organswap.policy.expressions.syntax import Expression
from organswap.policy.expressions.watchdog import Allowance, run_watched
from organswap.pool import InputError
from tests.policy.people import maximising, pairs, values

ROWS = sandbox.Rows(1, {}, date.today())
stored = sandbox.pa.table({"x": [1]})


@pytest.mark.parametrize(
    "expression",
    [
        "(SELECT count(*) FROM read_csv('pairs.csv'))",
        "(FROM 'pairs.csv')",
        "1 IN (/* */ with t as (values (1)) from t)",
        "1; COPY arcs TO 'out.csv'",
        "rank() OVER (ORDER BY candidate.id)",
        "random()",
        "\"getenv\"('HOME')",
        "current_setting('threads')",
        "year(age(candidate.date_listed))",
    ],
)
def test_queries_and_unsteady_functions_are_refused_unrun(expression):
    with pytest.raises(InputError, match="line 3"):
        maximising(expression)


def test_duckdb_itself_reaches_no_file_server_or_table(tmp_path):
    """The second guard, tried with queries that the first would never let through."""
    asked = []

    class Handler(BaseHTTPRequestHandler):
        def handle(self):
            asked.append(self.client_address)

    (tmp_path / "pairs.csv").write_text("x\n1\n")
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/pairs.csv"
        for source in (f"'{tmp_path / 'pairs.csv'}'", f"read_csv('{url}')", "stored"):
            with pytest.raises(InputError):
                sandbox.numbers(sandbox.connect(), f"(SELECT count(*) FROM {source})", ROWS)
        server.shutdown()
    assert not asked
    assert sandbox.numbers(sandbox.connect(), "(SELECT count(*) FROM arcs)", ROWS) == [1]


def test_any_other_function_works_in_a_process_of_its_own():
    pool = pairs("Ab Ba", "ab", donors={"hla": ["A1 A2 B8", "A3"]})
    assert values(
        "len(list_filter(string_split(donor.hla, ' '), lambda x: x LIKE 'A%'))", pool
    ) == [2, 1]


def test_an_expression_that_takes_too_much_memory_is_stopped():
    with pytest.raises(InputError, match=r"line 3 .*stopped, as it needs over 1,024 MiB"):
        values("len(repeat(candidate.id, 2000000000))", pairs("Ab Ba"))


def test_an_expression_that_takes_too_long_is_stopped():
    sql = "list_reduce(range(1000000), lambda a, b: a + len(range(b + 100000)))"
    with pytest.raises(InputError, match="stopped after 1 second"):
        run_watched(sandbox.numbers, sql, ROWS, Allowance(seconds=1))


@pytest.mark.parametrize(
    "text",
    [
        "repeat('x', 9)",
        "\"repeat\"('x', 9)",
        "candidate.id || candidate.id",
        "NULL::int[9]",
        "candidate.id LIKE '%a%b'",
        4 * "CASE " + "1" + 4 * " WHEN 1 THEN 1 END",
        "((1 IN (1, 2)) IN (true)) IN (true)",
        "1" + " + 1" * 600,
    ],
)
def test_what_could_grow_never_runs_in_the_callers_process(text):
    assert not Expression.parse(text).is_bounded
    assert Expression.parse("abs(donor.age - 3) <= 2 AND candidate.id NOT IN ('a')").is_bounded


def is_allowed(text):
    try:
        Expression.parse(text)
    except InputError:
        return False
    return True


def test_no_function_that_duckdb_calls_unsteady_reaches_it():
    listed = duckdb.sql(
        "SELECT function_name FROM duckdb_functions() WHERE function_type = 'scalar' "
        "GROUP BY ALL HAVING bool_and(stability <> 'CONSISTENT')"
    )
    names = {name for (name,) in listed.fetchall()} - {"error"}  # which fails on every run
    assert "random" in names
    for name in names:
        for text in (f"{name}()", f'"{name.upper()}"()'):
            assert not is_allowed(text) or Expression.parse(text).tokens == ("as_of",), text


@pytest.mark.parametrize(
    "text",
    ["current_time", "hour(LOCALTIME)", '"localtime"', "age(as_of,)", "as_of.age()", "version()"],
)
def test_the_clock_cannot_be_read_in_other_ways(text):
    assert not is_allowed(text)
    assert is_allowed("year(age(as_of, candidate.date_listed)) + candidate.localtime")


def test_the_machines_time_zone_changes_nothing():
    code = (
        "from organswap.policy.expressions.sandbox import connect;"
        "print(connect().sql('SELECT hour(to_timestamp(0))').fetchall()[0][0])"
    )
    environment = os.environ | {"TZ": "Asia/Tokyo"}
    assert subprocess.check_output([sys.executable, "-c", code], env=environment).strip() == b"0"
