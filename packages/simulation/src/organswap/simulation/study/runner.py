"""Running the study in a folder, from wherever an earlier attempt stopped."""

from __future__ import annotations

import json
from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import closing
from dataclasses import asdict
from functools import partial
from pathlib import Path

import polars as pl

from organswap.files import read_text, write_text
from organswap.files.errors import setting, warn
from organswap.files.version import VERSION
from organswap.pool import InputError
from organswap.simulation.releases import mixing_notice
from organswap.simulation.study import dynamic_tables, static, static_tables
from organswap.simulation.study.design import Design, FirstDesign
from organswap.simulation.sweeper import complete
from organswap.simulation.workers import Workers
from organswap.store import Database, simulations
from organswap.store.simulations import FIRST_RELEASE, SECOND_RELEASE

DESIGN = "design.json"
DATABASE = "study.duckdb"
MEASUREMENTS = "measurements"
VERSIONS = "versions.json"
"""Among the measurements: the version that made each. The first two releases wrote none."""

Listener = Callable[[str, int, int], None]
"""Hears a part of the study, how many of its jobs are done, and of how many."""


def claim(folder: Path, design: Design, replace: bool = False) -> Design:
    """Take a folder for a study. One that holds a study already keeps its own design."""
    marker = folder / DESIGN
    if folder.exists() and not folder.is_dir():
        raise InputError("this is a file, not a folder", folder)
    if replace:
        earlier = (marker, *folder.glob(f"{DATABASE}*"), *folder.glob(f"{MEASUREMENTS}/*.json"))
        for path in earlier:
            path.unlink(missing_ok=True)
    elif marker.exists():
        stored = _stored_design(marker)
        if stored.reduced != design.reduced:
            size, how = ("reduced", "with") if stored.reduced else ("full", "without")
            raise InputError(
                f"the folder holds the {size} study; open it {how} {setting('quick', True)}, or "
                "choose another folder",
                folder,
            )
        return stored
    elif any(not path.name.startswith(".") for path in folder.glob("*")):
        raise InputError(
            f"the folder is not empty; choose another, or give {setting('replace', True)} to write "
            "into it",
            folder,
        )
    folder.mkdir(parents=True, exist_ok=True)
    write_text(marker, json.dumps(asdict(design), indent=1) + "\n", replace=True)
    return design


def _stored_design(marker: Path) -> Design:
    try:
        stored = json.loads(read_text(marker))
        kind = Design if "jair_runs" in stored else FirstDesign
        return kind(**stored | {"sizes": tuple(stored["sizes"])})
    except (ValueError, TypeError, KeyError):
        raise InputError(
            "this is not the design of a study, or it is that of a later release", marker
        ) from None


def run_study(
    folder: Path,
    design: Design,
    workers: Workers,
    progress: Listener = lambda part, done, planned: None,
) -> dict[str, pl.DataFrame]:
    """Run what a claimed folder lacks, and return the study's tables by name."""
    (folder / MEASUREMENTS).mkdir(exist_ok=True)
    database = Database(folder / DATABASE)
    sweeps = design.sweeps()
    complete(sweeps, database, workers, progress=partial(progress, "runs over time"))
    measured = _measure(folder / MEASUREMENTS, design, workers, partial(progress, "single pools"))
    over_time = dynamic_tables.tables(database, design)
    single = static_tables.tables(measured)
    proofs = pl.concat([single["proofs"], over_time["proofs"]], how="vertical_relaxed")
    made_by = _releases(folder / MEASUREMENTS, database, design)
    if len(made_by) > 1:
        warn(mixing_notice("The study", made_by, "job"))
    releases = pl.DataFrame(sorted(made_by.items()), ["release", "jobs"], orient="row")
    return {**single, **over_time, "proofs": proofs, "releases": releases}


def _releases(measurements: Path, database: Database, design: Design) -> Counter[str]:
    """How many of the runs and measurements each release made."""
    unrecorded = FIRST_RELEASE if isinstance(design, FirstDesign) else SECOND_RELEASE
    versions = _versions(measurements)
    counts = Counter(versions.get(job, unrecorded) for job in static.jobs(design))
    with database.reading():
        for sweep in design.sweeps():
            counts.update(simulations.releases(database, sweep.name).values())
    return counts


def _versions(measurements: Path) -> dict[str, str]:
    file = measurements / VERSIONS
    try:
        return dict(json.loads(read_text(file))) if file.exists() else {}
    except (ValueError, TypeError):
        raise InputError("the file is damaged", file) from None


def _measure(
    folder: Path, design: Design, workers: Workers, progress: Callable[[int, int], None]
) -> dict[str, pl.DataFrame]:
    """The rows of every static job, by table. Each finished job is kept as a file."""
    jobs = static.jobs(design)
    files = {name: folder / f"{name}.json" for name in jobs}
    missing = {name: job for name, job in jobs.items() if not files[name].exists()}
    progress(len(jobs) - len(missing), len(jobs))
    if missing:
        versions = _versions(folder) | dict.fromkeys(missing, VERSION)
        write_text(folder / VERSIONS, json.dumps(versions), replace=True)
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
