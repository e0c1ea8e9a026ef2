"""Running sweeps: workers simulate, and this process alone stores each run as it finishes."""

from __future__ import annotations

from collections.abc import Callable, Mapping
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
    where = Workers(workers, scheduler)
    variants = _loaded(sweep, database)
    plan = {name: (variant, scenario) for name, variant, scenario in sweep.runs(variants)}
    finished = {} if replace else simulations.finished_runs(database, sweep.name)
    for name, stored in finished.items():
        if name not in plan or stored != _identity(plan[name][1]):
            raise InputError(
                f"the sweep {sweep.name!r} already has runs with other settings or profile data, "
                f"such as {name!r}; give this one another name, or use --replace to delete them",
                database.path,
            )
    simulations.plan_sweep(database, sweep.name, len(plan), replace)
    jobs = {
        name: partial(simulate, scenario, threads=1)
        for name, (_, scenario) in plan.items()
        if name not in finished
    }
    report = progress or (lambda done, planned: None)
    report(len(finished), len(plan))
    with closing(where.run(jobs)) as results:
        for done, (name, run) in enumerate(results, len(finished) + 1):
            store_run(run, database, name, sweep=sweep.name, variant=plan[name][0])
            report(done, len(plan))
    return _summary(database, sweep.name, variants)


def _loaded(sweep: Sweep, database: Database) -> dict[str, Scenario]:
    """The variants with their profiles. One that the generator would refuse is refused now."""
    variants = {label: with_profile(each, database) for label, each in sweep.variants().items()}
    for scenario in variants.values():
        sample_people(scenario, pairs=1, altruists=0)
    return variants


def _identity(scenario: Scenario) -> tuple[dict[str, object], str]:
    assert isinstance(scenario.profile, Profile)
    return scenario.to_dict(), scenario.profile.fingerprint


def _summary(database: Database, sweep: str, variants: Mapping[str, Scenario]) -> pl.DataFrame:
    order = pl.col("variant").replace_strict({label: k for k, label in enumerate(variants)})
    totals = database.query("SELECT * FROM simulation_totals WHERE sweep = ?", [sweep])
    totals = totals.sort(order, "seed")
    proofs = totals.group_by("variant").agg(pl.sum("clearings", "proven"))
    means = summarise(totals, ["variant"], MEASURES).sort(order, maintain_order=True)
    return means.join(proofs, on="variant", maintain_order="left")
