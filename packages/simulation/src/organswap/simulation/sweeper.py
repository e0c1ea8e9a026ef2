"""Running sweeps: workers simulate, and this process alone stores each run as it finishes."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from functools import partial
from typing import Any, NamedTuple

import polars as pl

from organswap.models import InfeasibleError
from organswap.pool import InputError, OrganswapWarning
from organswap.pool.arguments import expect, wrong_type
from organswap.simulation.cohort import sample_people
from organswap.simulation.grid import placed
from organswap.simulation.run import store_run
from organswap.simulation.scenario import Scenario
from organswap.simulation.simulator import simulate, with_profile
from organswap.simulation.statistics import summarise
from organswap.simulation.sweep import Sweep
from organswap.simulation.workers import Workers
from organswap.store import Database, simulations

MEASURES = ("matched", "transplanted", "departed", "waiting")
TRIAL_PAIRS, TRIAL_SECONDS = 20, 10
"""The size and the time limit of the clearing that shows whether a policy fits its people."""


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

    Each run is stored as it finishes, so a second call carries on where the first stopped.

    Args:
        sweep: What to run.
        database: Where the runs are stored, and where stored profiles and pools are found.
        workers: How many local processes make the runs; by default one a core.
        scheduler: The address of a Dask scheduler, whose workers make them instead.
        replace: Whether to delete the sweep's stored runs first.
        progress: Hears how many runs are stored, and of how many.

    Returns:
        A row for each ``variant`` and ``measure``: its ``mean`` over ``runs`` runs with a 95%
        interval from ``low`` to ``high``, and how many of its ``clearings`` are ``proven``. The
        measures are ``matched``, ``transplanted``, ``departed`` and ``waiting``.

    Raises:
        InputError: A variant cannot run, or the stored runs have other settings or data.
        OrganswapError: The scheduler does not answer, or a run keeps losing its worker.
    """
    expect(sweep, Sweep, "sweep", "read a file with read_sweep")
    expect(database, Database, "database")
    if progress is not None and not callable(progress):
        raise wrong_type("progress", "a function", progress)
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
        name: run for sweep in sweeps for name, run in _missing(sweep, database, replace).items()
    }
    _try_aims(missing.values())
    workers.check()
    with database.transaction():
        for sweep in sweeps:
            simulations.plan_sweep(database, sweep.name, sweep.size, replace)
    jobs = {name: partial(simulate, run.scenario, threads=1) for name, run in missing.items()}
    planned = sum(sweep.size for sweep in sweeps)
    report = progress or (lambda done, planned: None)
    report(planned - len(jobs), planned)
    with closing(workers.run(jobs)) as results:
        for done, (name, run) in enumerate(results, planned - len(jobs) + 1):
            its_sweep, variant, place, _ = missing[name]
            run = dataclasses.replace(run, provenance={**run.provenance, **place})
            store_run(run, database, name, sweep=its_sweep, variant=variant)
            report(done, planned)


class _Planned(NamedTuple):
    sweep: str
    variant: str
    place: dict[str, Any]
    """What the run's provenance is to say of its place in the grid."""
    scenario: Scenario


def _missing(sweep: Sweep, database: Database, replace: bool) -> dict[str, _Planned]:
    """Each run still to make. Those that are stored must be in the plan."""
    places = {
        variant: {"position": position, "preset": point.get("preset")}
        for position, (variant, point) in enumerate(sweep.points().items())
    }
    plan = {
        name: _Planned(sweep.name, variant, places[variant], scenario)
        for name, variant, scenario in sweep.runs(_loaded(sweep, database))
    }
    defaults = Scenario().to_dict()  # for settings that are newer than a stored run
    finished = {} if replace else simulations.finished_runs(database, sweep.name)
    for name, (settings, fingerprints) in finished.items():
        stored = (defaults | settings, fingerprints)
        planned = plan.pop(name).scenario if name in plan else None
        if planned is None or stored != (planned.to_dict(), planned.fingerprints()):
            raise InputError(
                f"the sweep {sweep.name!r} already has runs with other settings, profile data, "
                f"policy or starting pool, such as {name!r}; give this one another name, or delete "
                "them with `organswap sweep --replace`",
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
            raise placed(error, f"sweep {sweep.name!r}, variant {label}") from None
    return variants


def _try_aims(runs: Iterable[_Planned]) -> None:
    """Clear a few pairs under each policy and list of priorities, before anything is deleted."""
    tried = set()
    for sweep, variant, _, scenario in {run[:2]: run for run in runs}.values():
        aim = (
            scenario.policy,
            scenario.priorities,
            scenario.organ,
            *scenario.fingerprints().values(),
        )
        if aim in tried or not (scenario.policy or scenario.priorities):
            continue
        tried.add(aim)
        small = {"start_pairs": min(scenario.start_pairs, TRIAL_PAIRS), "time_limit": TRIAL_SECONDS}
        try:
            with warnings.catch_warnings(action="ignore", category=OrganswapWarning):
                simulate(
                    scenario.changed({**small, "months": 1, "match_interval": 1, "arrivals": 0})
                )
        except InputError as error:
            if not isinstance(
                error.__cause__, InfeasibleError
            ):  # a larger pool may meet the limits
                raise placed(error, f"sweep {sweep!r}, variant {variant}") from None


def _summary(database: Database, sweep: Sweep) -> pl.DataFrame:
    order = pl.col("variant").replace_strict({label: k for k, label in enumerate(sweep.variants())})
    totals = database.query("SELECT * FROM simulation_totals WHERE sweep = ?", [sweep.name])
    totals = totals.sort(order, "seed")
    proofs = totals.group_by("variant").agg(pl.sum("clearings", "proven"))
    means = summarise(totals, ["variant"], MEASURES).sort(order, maintain_order=True)
    return means.join(proofs, on="variant", maintain_order="left")
