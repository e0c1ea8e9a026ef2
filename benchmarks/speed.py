"""Print the tables of docs/performance.md: ``python -m benchmarks.speed [PART...]``."""

from __future__ import annotations

import argparse
import os
import platform
import tempfile
from importlib.metadata import version
from pathlib import Path

from benchmarks.fresh import growth, seedings, seeds
from benchmarks.national import certificates, national
from benchmarks.peers import peers
from benchmarks.plain import largest, plain, polynomial, start

PARTS = {
    part.__name__: part
    for part in (
        peers,
        national,
        certificates,
        plain,
        start,
        growth,
        seeds,
        polynomial,
        seedings,
        largest,
    )
}


def main() -> None:
    """Run the parts asked for, or all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := set(chosen) - PARTS.keys():
        parser.error(f"unknown part {min(unknown)!r}")
    libraries = (f"{name} {version(name)}" for name in ("highspy", "numba", "duckdb"))
    print(f"{os.cpu_count()} cores, Python {platform.python_version()},", ", ".join(libraries))
    with tempfile.TemporaryDirectory() as scratch:
        for name in chosen:
            PARTS[name](Path(scratch))


if __name__ == "__main__":
    main()
