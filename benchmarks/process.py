"""Running the ``organswap`` command as a user would, and measuring the whole process."""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

PROGRAM = Path(sys.executable).with_name("organswap")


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
    command = [str(PROGRAM), *map(str, arguments)]
    start = time.perf_counter()
    with subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT if "--json" not in command else subprocess.DEVNULL,
        env={**os.environ, **(environment or {})},
    ) as process:
        assert process.stdout is not None
        output = process.stdout.read().decode()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, command, output)
    peak_bytes = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return Measured(time.perf_counter() - start, peak_bytes / 1e9, output)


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
