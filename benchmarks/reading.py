"""Time and memory to read a large pool in each format: ``python -m benchmarks.reading``."""

from __future__ import annotations

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np

from benchmarks.process import STOPWATCH, print_header, print_row
from organswap.formats import write_pool
from organswap.pool import Arcs, People, Pool

DENSITY = 0.26
"""The share of possible arcs that exist, as in a national kidney pool."""
FORMATS = ("wmd", "csv", "edges", "parquet", "json")
READER = """
import sys, time
from organswap.formats import read_pool
pool = read_pool(sys.argv[1])
print(time.process_time(), len(pool.arcs))
"""


def random_pool(pairs: int, scored: bool) -> Pool:
    """Pairs with four attributes each, and arcs that are drawn independently."""
    random = np.random.default_rng(1)
    heads = [
        np.flatnonzero((random.random(pairs) < DENSITY) & (np.arange(pairs) != row)).astype(
            np.int32
        )
        for row in range(pairs)
    ]
    offsets = np.cumsum([0, *map(len, heads)])
    weights = random.integers(1, 10_000, offsets[-1]) / 100 if scored else None
    attributes = {name: random.random(pairs) for name in ("age", "weight_kg", "height_cm", "cpra")}
    people = People(range(1, pairs + 1), attributes)
    arcs = Arcs(offsets, np.concatenate(heads), weights)
    return Pool(people, people, np.arange(pairs, dtype=np.int32), arcs)


def write(pool: Pool, folder: Path, name: str) -> Path:
    """The pool in one of ``FORMATS``."""
    path = folder / f"pool.{name}"
    if name == "edges":
        pool.to_frames()[2].drop("success_probability").rename(
            {"donor": "source", "candidate": "target"}
        ).write_csv(path)
    elif name == "wmd":
        bare = People(pool.candidates.ids)
        write_pool(Pool(bare, bare, pool.paired_with, pool.arcs), path)
    else:
        write_pool(pool, path)
    return path


def main() -> None:
    """Write each file, read it in a new process, and print a row of the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=10_000)
    parser.add_argument("--scored", action="store_true", help="give each arc a weight of its own")
    parser.add_argument("--formats", nargs="+", choices=FORMATS[1:], default=FORMATS[1:-1])
    options = parser.parse_args()
    pool = random_pool(options.pairs, options.scored)
    print(f"{len(pool.arcs):,} arcs")
    print_header("Format", "File", "Processor time", "Wall time", "Times `.wmd`'s", "Memory")
    first = 0.0
    with tempfile.TemporaryDirectory() as folder:
        reading = Path(folder) / "stopwatch"
        for name in ("wmd", *options.formats):
            path = write(pool, Path(folder), name)
            command = [sys.executable, STOPWATCH, reading, sys.executable, "-c", READER, path]
            seconds, arcs = map(float, subprocess.check_output(command).split())
            if arcs != len(pool.arcs):
                raise SystemExit(f"{name}: {arcs:,.0f} arcs were read")
            wall, peak = map(float, reading.read_text().split())
            first = first or seconds
            size = f"{path.stat().st_size / 1e6:,.0f} MB"
            times = f"{seconds:.1f} s", f"{wall:.1f} s", f"{seconds / first:.1f}"
            print_row(name, size, *times, f"{peak / 2**20:,.0f} MiB")
            path.unlink()


if __name__ == "__main__":
    main()
