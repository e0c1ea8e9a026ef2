"""What all commands share: start-up, help, output and progress."""

import io
import re
import subprocess
import sys
import time
from importlib.metadata import version

import pytest

from organswap.cli import progress
from organswap.cli.app import COMMANDS
from organswap.models import PRIORITIES
from organswap.models.stating.objectives import OBJECTIVES
from organswap.pool.search import METHODS, SEEDINGS
from tests.cli.running import COMMAND, organswap
from tests.docs.examples import ROOT

TABLES = {"duckdb", "polars", "pyarrow", "matplotlib", "pyomo"}


def imports(*arguments):
    command = [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    return done.stdout, {line.split("|")[-1].strip() for line in done.stderr.splitlines()}


@pytest.mark.parametrize(("flag", "says"), [("--help", "run"), ("--version", version("organswap"))])
def test_help_and_version_load_no_solver_or_database(flag, says):
    printed, modules = imports(flag)
    assert says in printed.split()
    assert "typer" in modules
    assert not modules & {*TABLES, "highspy", "numba", "scipy"}


def test_clearing_a_file_loads_no_database(folder):
    printed, modules = imports("clear", "small.json", "--json")
    assert '"transplants": 6' in printed
    assert not modules & TABLES


def test_the_help_of_clear_names_every_choice():
    text = organswap("clear", "--help").out.replace("-\n", "-\0")
    words = re.findall(r"[a-z-]+", re.sub(r"\0 *", "", text))
    assert {*PRIORITIES, *METHODS, *SEEDINGS, *OBJECTIVES} <= set(words)


def test_the_docs_name_every_command_and_no_flag_that_is_not_there():
    page = (ROOT / "docs" / "commands.md").read_text("utf-8")
    assert [name for name in COMMANDS if f"| `{name}" not in page] == []
    helps = "".join(organswap(*name, "--help").out for name in [[], *zip(COMMANDS)])
    assert set(re.findall(r"--[a-z][a-z-]+", page)) <= set(re.findall(r"--[a-z][a-z-]+", helps))


def test_the_database_may_be_named_before_or_after_the_command(folder, monkeypatch):
    monkeypatch.setenv("ORGANSWAP_DB", "named.duckdb")
    assert organswap("list", "pools").out.startswith("named.duckdb")
    assert "small" in organswap("--db", "organswap.duckdb", "list", "pools").out
    assert "small" in organswap("--db", "other", "list", "pools", "--db", "organswap.duckdb").out


@pytest.mark.parametrize(
    "arguments",
    ["claer", "clear", "clear a --max-cycle x", "clear a --without-arc b", "run --organ x"],
)
def test_a_wrong_command_line_exits_with_2(arguments):
    outcome = organswap(*arguments.split())
    assert (outcome.code, outcome.out, outcome.err.count("Error")) == (2, "", 1)


def test_ctrl_c_while_the_program_loads_prints_no_traceback():
    script = """
import signal, sys
from organswap.cli import main
def press(event, details):
    if event == "import" and details[0] == "typer":
        signal.raise_signal(signal.SIGINT)
sys.addaudithook(press)
main()
"""
    done = subprocess.run([sys.executable, "-c", script, "--help"], capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (130, b"", b"")


def test_a_closed_pipe_is_no_error(folder):
    command = [*COMMAND, "sql", "FROM range(1000000)", "--format", "csv"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline().strip() == b"range"
        process.stdout.close()
        assert process.stderr.read() == b""


@pytest.mark.parametrize("terminal", [False, True])
def test_long_work_shows_progress_on_standard_error(terminal, monkeypatch):
    screen = io.StringIO()
    screen.isatty = lambda: terminal
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(progress, "TICK", 0.01)
    monkeypatch.setattr(progress, "FIRST_LINE", 0.05)
    monkeypatch.setattr(progress, "NEXT_LINE", 0.05)
    deadline = time.monotonic() + 30
    with progress.working("Reading") as show:
        show("[bold]\x07")
        while "Reading: [bold]\\x07 (" not in screen.getvalue():
            assert time.monotonic() < deadline
            time.sleep(0.01)
