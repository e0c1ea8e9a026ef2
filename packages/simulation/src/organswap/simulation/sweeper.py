"""Running sweeps: workers simulate, and this process alone stores each run as it finishes."""

from __future__ import annotations

import dataclasses
import warnings
from collections.abc import Callable, Iterable, Sequence
from contextlib import closing
from functools import partial
from pickle import PickleError
from typing import Any, NamedTuple

import polars as pl

from organswap.files.errors import setting, warn
from organswap.files.version import VERSION
from organswap.generator import is_bundled
from organswap.models import InfeasibleError
from organswap.policy import POLICIES, read_policy
from organswap.pool import InputError, OrganswapWarning
from organswap.pool.arguments import expect, wrong_type
from organswap.simulation import sources
from organswap.simulation.arrivals import sample_people
from organswap.simulation.grid import placed
from organswap.simulation.releases import warn_of_mixing
from organswap.simulation.run import Run, store_run
from organswap.simulation.scenario import Scenario, of_group, written_policy
from organswap.simulation.simulator import simulate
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

    Each run is stored as it finishes, so a second call carries on where the first stopped. If
    the stored runs were made by another release, a warning says so.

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
        InputError: A variant cannot run, or the stored runs have other settings or data. Or some
            runs failed, as when a function of your own raises; all the others are then stored.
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
    _require_portable(missing.values())
    workers.check()
    with database.transaction():
        for sweep in sweeps:
            simulations.plan_sweep(database, sweep.name, sweep.size, replace)
    jobs = {name: partial(_attempt, run.scenario) for name, run in missing.items()}
    if len(sweeps) == 1:  # a study says it once, for all its sweeps
        warn_of_mixing(database, sweeps[0].name, len(missing))
    planned = sum(sweep.size for sweep in sweeps)
    report = progress or (lambda done, planned: None)
    report(planned - len(jobs), planned)
    done = planned - len(jobs)
    errors = {}
    told = set()
    with closing(workers.run(jobs)) as results:
        for name, (result, notices) in results:
            for notice in notices:
                if notice not in told:  # most runs have the same notices
                    told.add(notice)
                    warn(notice)
            if isinstance(result, InputError):
                errors[name] = result
                continue
            its_sweep, variant, place, _ = missing[name]
            run = dataclasses.replace(result, provenance={**result.provenance, **place})
            store_run(run, database, name, sweep=its_sweep, variant=variant)
            done += 1
            report(done, planned)
    if errors:
        first = next(name for name in jobs if name in errors)
        raise InputError(
            f"{errors[first]}. That stopped the run {first!r}; {len(errors):,} of {planned:,} runs "
            "failed, and the others are stored"
        )


def _attempt(scenario: Scenario) -> tuple[Run | InputError, list[object]]:
    """A run, or what stopped it, so that the sweep can go on with the others; and its notices."""
    result: Run | InputError
    with warnings.catch_warnings(record=True) as heard:
        warnings.simplefilter("always", OrganswapWarning)
        try:
            result = simulate(scenario, threads=1)
        except InputError as error:
            result = InputError(error.cause, error.file, error.place)
    notices = []
    for each in heard:
        if isinstance(each.message, OrganswapWarning):
            notices.append(each.message.args[0])
        else:
            warnings.showwarning(each.message, each.category, each.filename, each.lineno)
    return result, notices


def _require_portable(runs: Iterable[_Planned]) -> None:
    """Refuse a function that cannot be sent to a worker, before anything is deleted."""
    import cloudpickle

    for sweep, variant, _, scenario in {run[:2]: run for run in runs}.values():
        for name, value in vars(scenario).items():
            if not (callable(value) or name == "rules"):
                continue
            try:
                cloudpickle.dumps(value)
            except (TypeError, ValueError, PickleError) as error:
                raise InputError(
                    f"its {name} cannot be sent to a worker: {error}. Let the function open any "
                    "file or connection itself",
                    place=f"sweep {sweep!r}, variant {variant}",
                ) from None


class _Planned(NamedTuple):
    sweep: str
    variant: str
    place: dict[str, Any]
    """What the run's provenance is to say of its place in the grid."""
    scenario: Scenario


def _missing(sweep: Sweep, database: Database, replace: bool) -> dict[str, _Planned]:
    """Each run still to make. Those that are stored must be in the plan."""
    files = {label: sources.pool_files(each) for label, each in sweep.variants().items()}
    places = {
        variant: {"position": position, "preset": point.get("preset"), "files": files[variant]}
        for position, (variant, point) in enumerate(sweep.points().items())
    }
    plan = {
        name: _Planned(sweep.name, variant, places[variant], scenario)
        for name, variant, scenario in sweep.runs(_loaded(sweep, database))
    }
    defaults = Scenario().to_dict()  # for settings that are newer than a stored run
    finished = {} if replace else simulations.finished_runs(database, sweep.name)
    made_by = simulations.releases(database, sweep.name)
    for name, (settings, fingerprints) in finished.items():
        planned = plan.pop(name).scenario if name in plan else None
        wanted = {} if planned is None else planned.fingerprints()
        if planned is not None and made_by[name] != VERSION:
            # Bundled data may differ between releases, and a warning tells of their mixing.
            wanted |= {key: fingerprints[key] for key in _bundled(planned, database)}
        if planned is None or (defaults | settings, fingerprints) != (planned.to_dict(), wanted):
            raise InputError(
                f"the sweep {sweep.name!r} already has runs with other settings, profile data, "
                f"policy, functions or starting pool, such as {name!r}; give this one another "
                f"name, or start it again with {setting('replace', True)}",
                database.path,
            )
    return plan


def _bundled(scenario: Scenario, database: Database) -> list[str]:
    """Which of a scenario's profile and policy come with organswap."""
    found = ["profile"] if is_bundled(scenario.to_dict()["profile"], database) else []
    policy = written_policy(scenario)
    if policy and policy.name in POLICIES and policy.text == read_policy(policy.name).text:
        found.append("policy")
    return found


def _loaded(sweep: Sweep, database: Database) -> dict[str, Scenario]:
    """The variants with their profiles. One that the generator would refuse is refused now."""
    variants = {}
    for label, scenario in sweep.variants().items():
        try:
            variants[label] = ready = sources.loaded(scenario, database)
            if ready.people is None and ready.rules is None:  # a user's code is left to its runs
                for own in [of_group(ready, name) for name in ready.groups or ()] or [ready]:
                    sample_people(own, pairs=1, altruists=0)
        except InputError as error:
            raise placed(error, f"sweep {sweep.name!r}, variant {label}") from None
    return variants


def _try_aims(runs: Iterable[_Planned]) -> None:
    """Clear a few pairs under each policy and list of priorities, before anything is deleted."""
    tried = set()
    for sweep, variant, _, scenario in {run[:2]: run for run in runs}.values():
        if any(map(callable, vars(scenario).values())) or scenario.rules or scenario.groups:
            continue
        aim = (
            scenario.policy,
            scenario.priorities,
            scenario.organ,
            *(scenario.attributes or ()),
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
