"""Running a page's examples: its ``python`` blocks, and ``$ organswap`` in ``console`` ones."""

import os
import shlex
import subprocess
import sys
from pathlib import Path

from markdown_it import MarkdownIt

from tests.cli.running import organswap

ROOT = Path(__file__).resolve().parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def run_page(page):
    """Run a page's examples in order, in the working folder. Return how many there were."""
    namespace, count = {"__name__": "example"}, 0
    for block in MarkdownIt().parse(page.read_text(encoding="utf-8")):
        language = block.info.strip() if block.type == "fence" else None
        if language == "python":
            padding = "\n" * (block.map[0] + 1)  # so that a traceback shows the page's own line
            exec(compile(padding + block.content, page, "exec"), namespace)
            count += 1
        elif language == "console":
            for command in commands(block.content):
                code, errors = _run(command)
                assert code == 0, f"{page.name}: `{command}` ended with {code}: {errors}"
                count += 1
    return count


def commands(block):
    """The organswap commands of a block. One goes on after a backslash or within quotes."""
    lines = iter(block.splitlines())
    for line in lines:
        if line.startswith("$ organswap"):
            command = line.removeprefix("$ ")
            while command.endswith("\\") or _open_quote(command):
                more = next(lines)
                command = command[:-1] + more if command.endswith("\\") else f"{command}\n{more}"
            yield command


def _open_quote(command):
    try:
        shlex.split(command, comments=True)
    except ValueError:
        return True
    return False


def _run(command):
    unquoted = shlex.shlex(command, punctuation_chars=True)
    if not {"|", "<", ">", ">>", "&&", ";"} & set(unquoted):
        outcome = organswap(*shlex.split(command, comments=True)[1:])
        return outcome.code, outcome.err
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
    )
    return done.returncode, done.stderr
