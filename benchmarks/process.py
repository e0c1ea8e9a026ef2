"""Running the ``organswap`` command as a user would, and measuring the whole process."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PROGRAM = Path(sys.executable).with_name("organswap")
STOPWATCH = Path(__file__).with_name("stopwatch.py")


@dataclass(frozen=True)
class Measured:
    """Wall-clock seconds, peak resident gigabytes, and what was printed."""

    seconds: float
    gigabytes: float
    output: str

    def __getitem__(self, key: str) -> Any:
        return json.loads(self.output)[key]

    @property
    def proven(self) -> bool:
        """Whether a clearing ended as optimal."""
        return bool(self["status"] == "optimal")

    @property
    def gap(self) -> float:
        """How far a clearing ended below its bound, as a share of the bound."""
        return float(1 - self["objective"] / self["bound"]) if self["bound"] else 0.0


def organswap(*arguments: object, environment: Mapping[str, str] | None = None) -> Measured:
    """Run one command to its end."""
    return measure(PROGRAM, *arguments, environment=environment)


def measure(*arguments: object, environment: Mapping[str, str] | None = None) -> Measured:
    """Run a program to its end."""
    with tempfile.NamedTemporaryFile("r") as reading:
        done = subprocess.run(
            [sys.executable, STOPWATCH, reading.name, *map(str, arguments)],
            capture_output=True,
            env={**os.environ, **(environment or {})},
            check=False,
        )
        if done.returncode:
            raise RuntimeError(f"{arguments} failed:\n{done.stderr.decode()}")
        seconds, peak_bytes = map(float, reading.read().split())
    return Measured(seconds, peak_bytes / 1e9, done.stdout.decode())


def clear(pool: object, *options: object, limit: float) -> Measured:
    """Clear a file or a stored pool."""
    return organswap("clear", pool, "--json", "--no-store", "--time-limit", limit, *options)


def print_row(*cells: object) -> None:
    """One row of a Markdown table."""
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def print_header(*cells: str) -> None:
    """The start of a Markdown table."""
    print()
    print_row(*cells)
    print("|" + "---|" * len(cells))
