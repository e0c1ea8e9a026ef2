"""Running the study in a folder, from wherever an earlier attempt stopped."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict
from functools import partial
from pathlib import Path

import polars as pl

from organswap.files import read_text, write_text
from organswap.pool import InputError
from organswap.simulation.study import dynamic_tables, static, static_tables
from organswap.simulation.study.design import Design
from organswap.simulation.sweeper import complete
from organswap.simulation.workers import Workers
from organswap.store import Database

DESIGN, DATABASE, MEASUREMENTS = "design.json", "study.duckdb", "measurements"

Listener = Callable[[str, int, int], None]
"""Hears a part of the study, how many of its jobs are done, and of how many."""


def run_study(
    folder: Path,
    design: Design,
    workers: Workers,
    replace: bool = False,
    progress: Listener = lambda part, done, planned: None,
) -> dict[str, pl.DataFrame]:
    """Run what the folder lacks, and return the study's tables by name."""
    workers.check()
    _claim(folder, design, replace)
    database = Database(folder / DATABASE)
    complete(design.sweeps(), database, workers, progress=partial(progress, "runs over time"))
    measured = _measure(folder / MEASUREMENTS, design, workers, partial(progress, "single pools"))
    over_time = dynamic_tables.tables(database, design)
    single = static_tables.tables(measured)
    proofs = pl.concat([single["proofs"], over_time["proofs"]], how="vertical_relaxed")
    return {**single, **over_time, "proofs": proofs}


def _claim(folder: Path, design: Design, replace: bool) -> None:
    """Make sure that the folder is new, or holds this same study, or may be written over."""
    wanted, marker = json.dumps(asdict(design), indent=1) + "\n", folder / DESIGN
    if folder.exists() and not folder.is_dir():
        raise InputError("this is a file, not a folder", folder)
    if replace:
        earlier = (marker, *folder.glob(f"{DATABASE}*"), *folder.glob(f"{MEASUREMENTS}/*.json"))
        for path in earlier:
            path.unlink(missing_ok=True)
    elif marker.exists():
        if read_text(marker) != wanted:
            raise InputError(
                "the folder holds a study of another size, such as a quick one; choose another "
                "folder, or use --replace to start again",
                folder,
            )
    elif any(not path.name.startswith(".") for path in folder.glob("*")):
        raise InputError(
            "the folder is not empty; choose another, or use --replace to write into it", folder
        )
    folder.mkdir(parents=True, exist_ok=True)
    write_text(marker, wanted, replace=True)
    (folder / MEASUREMENTS).mkdir(exist_ok=True)


def _measure(
    folder: Path, design: Design, workers: Workers, progress: Callable[[int, int], None]
) -> dict[str, pl.DataFrame]:
    """The rows of every static job, by table. Each finished job is kept as a file."""
    jobs = static.jobs(design)
    files = {name: folder / f"{name}.json" for name in jobs}
    missing = {name: job for name, job in jobs.items() if not files[name].exists()}
    progress(len(jobs) - len(missing), len(jobs))
    with closing(workers.run(missing)) as results:
        for done, (name, rows) in enumerate(results, len(jobs) - len(missing) + 1):
            write_text(files[name], json.dumps(rows))
            progress(done, len(jobs))
    tables: dict[str, static.Rows] = defaultdict(list)
    for name, file in files.items():
        try:
            tables[name.partition("_")[0]] += json.loads(read_text(file))
        except json.JSONDecodeError:
            raise InputError("the file is damaged; delete it to measure again", file) from None
    return {name: pl.DataFrame(rows) for name, rows in tables.items()}
