"""Running sweeps: workers simulate, and this process alone stores each run as it finishes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial

import polars as pl

from organswap.generator import Profile
from organswap.pool import InputError
from organswap.simulation.cohort import sample_people
from organswap.simulation.run import store_run
from organswap.simulation.scenario import Scenario
from organswap.simulation.simulator import simulate, with_profile
from organswap.simulation.statistics import summarise
from organswap.simulation.sweep import Sweep
from organswap.simulation.workers import Workers
from organswap.store import Database, simulations

MEASURES = ("matched", "transplanted", "departed", "waiting")


def run_sweep(
    sweep: Sweep,
    database: Database,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
    replace: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> pl.DataFrame:
    """Make and store the runs of a sweep that the database lacks, and summarise each variant.

    Runs go to ``workers`` local processes, by default one a core, or to the Dask ``scheduler`` at
    an address. ``replace`` first deletes the sweep's stored runs. ``progress`` hears how many
    runs are stored, and of how many.
    """
    complete([sweep], database, Workers(workers, scheduler), replace, progress)
    return _summary(database, sweep)


def complete(
    sweeps: Sequence[Sweep],
    database: Database,
    workers: Workers,
    replace: bool = False,
    progress: Callable[[int, int], None] | None = None,
) -> None:
    """Make and store the missing runs of some sweeps, in order, on one set of workers."""
    missing = {
        name: (sweep.name, *run)
        for sweep in sweeps
        for name, run in _missing(sweep, database, replace).items()
    }
    workers.check()
    with database.transaction():
        for sweep in sweeps:
            simulations.plan_sweep(database, sweep.name, sweep.size, replace)
    jobs = {name: partial(simulate, run[-1], threads=1) for name, run in missing.items()}
    planned = sum(sweep.size for sweep in sweeps)
    report = progress or (lambda done, planned: None)
    report(planned - len(jobs), planned)
    with closing(workers.run(jobs)) as results:
        for done, (name, run) in enumerate(results, planned - len(jobs) + 1):
            store_run(run, database, name, sweep=missing[name][0], variant=missing[name][1])
            report(done, planned)


def _missing(sweep: Sweep, database: Database, replace: bool) -> dict[str, tuple[str, Scenario]]:
    """The variant and scenario of each run still to make. Those stored must be in the plan."""
    plan = {name: (variant, each) for name, variant, each in sweep.runs(_loaded(sweep, database))}
    finished = {} if replace else simulations.finished_runs(database, sweep.name)
    for name, stored in finished.items():
        if name not in plan or stored != _identity(plan.pop(name)[1]):
            raise InputError(
                f"the sweep {sweep.name!r} already has runs with other settings or profile data, "
                f"such as {name!r}; give this one another name, or use --replace to delete them",
                database.path,
            )
    return plan


def _loaded(sweep: Sweep, database: Database) -> dict[str, Scenario]:
    """The variants with their profiles. One that the generator would refuse is refused now."""
    variants = {}
    for label, scenario in sweep.variants().items():
        try:
            variants[label] = with_profile(scenario, database)
            sample_people(variants[label], pairs=1, altruists=0)
        except InputError as error:
            place = f"sweep {sweep.name!r}, variant {label}"
            raise InputError(error.cause, error.file, place) from None
    return variants


def _identity(scenario: Scenario) -> tuple[dict[str, object], str]:
    assert isinstance(scenario.profile, Profile)
    return scenario.to_dict(), scenario.profile.fingerprint


def _summary(database: Database, sweep: Sweep) -> pl.DataFrame:
    order = pl.col("variant").replace_strict({label: k for k, label in enumerate(sweep.variants())})
    totals = database.query("SELECT * FROM simulation_totals WHERE sweep = ?", [sweep.name])
    totals = totals.sort(order, "seed")
    proofs = totals.group_by("variant").agg(pl.sum("clearings", "proven"))
    means = summarise(totals, ["variant"], MEASURES).sort(order, maintain_order=True)
    return means.join(proofs, on="variant", maintain_order="left")
