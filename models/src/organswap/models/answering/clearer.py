"""The one entry to every clearing method."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Integral
from os import PathLike
from typing import Any

from organswap.models.engine.branch_and_price.tuning import Tuning
from organswap.models.engine.control import Control
from organswap.models.engine.result import Result
from organswap.models.stating.criteria import Criterion, criteria
from organswap.models.stating.limits import Limit, limits_of
from organswap.models.stating.problem import Problem
from organswap.models.stating.statement import Statement
from organswap.pool import (
    InputError,
    InvalidMatchingError,
    Matching,
    Pool,
    Progress,
    Settings,
    Withdrawals,
)
from organswap.pool.aims import METHOD, parse_priorities
from organswap.pool.arguments import expect, expect_path
from organswap.pool.measures import Constraint, Priority

METHODS = ("branch-and-price", "cycle", "edge", "position-indexed")
SEEDINGS = ("none", "inverse-degree", "uniform")


def clear(
    pool: Pool,
    max_cycle: int | None = 3,
    max_chain: int | None = 3,
    *,
    objective: str = "transplants",
    priorities: str | Priority | Sequence[str | Priority] | None = None,
    constraints: Constraint | Sequence[Constraint] | None = None,
    without: Withdrawals | None = None,
    method: str = "branch-and-price",
    time_limit: float | None = 60,
    success_probability: float | None = None,
    certificate: str | PathLike[str] | None = None,
    start: Matching | None = None,
    costs: bool = True,
    seed: int = 1,
    seeding: str | None = None,
    threads: int = 2,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """The best matching of a pool, with a bound that no matching exceeds.

    Args:
        pool: The candidates, donors and arcs.
        max_cycle: The most pairs in a cycle, or ``None`` for no cap.
        max_chain: The most candidates in a chain; 0 forbids chains, and ``None`` is no cap.
        objective: ``transplants``, ``weight``, ``expected`` (weight, allowing for failures),
            ``expected-transplants`` or ``expected-recourse`` (the same, with internal recourse).
        priorities: In place of one objective, several in order: names from ``PRIORITIES``, or a
            ``Priority`` of your own. ``transplants`` comes last if it is not listed.
        constraints: Side constraints that the matching must keep.
        without: People and arcs to leave out. The result records them.
        method: ``branch-and-price``, or a whole model in HiGHS: ``cycle``, ``edge`` or
            ``position-indexed``. Only the first takes priorities, or writes a certificate.
        time_limit: Seconds, or ``None`` for no limit. At the limit or on Ctrl-C, the result is the
            best matching so far. Reading the pool and compiling do not count.
        success_probability: One chance of success for every arc, in place of the pool's own.
        certificate: A file to write, or replace, with the whole proof of the result's bounds.
        start: A matching to begin from. It is passed over if it is not allowed.
        costs: Whether to work out what each priority costs in transplants.
        seed: A run that finishes gives the same matching for the same seed.
        seeding: The first columns: ``inverse-degree`` (the paper's random walks), ``uniform`` or
            ``none``. The default is the one that measures fastest.
        threads: How many may run, of which two are used. The matching does not depend on it.
        progress: Called now and then with a ``Progress``.

    Returns:
        The matching, its status and the bound. With priorities, ``details["priorities"]`` has each
        stage, ``objective`` counts the transplants, and ``bound`` limits those of any matching
        within the caps and constraints. ``details["constraints"]`` has each constraint's value.

    Raises:
        InputError: If an argument is not valid, or the pool lacks what a priority needs.
        InfeasibleError: If no matching that keeps the constraints exists, or was found in time.
    """
    _require_choice("method", method, METHODS)
    _require_choice("seeding", seeding := seeding or SEEDINGS[0], SEEDINGS)
    if (
        not (isinstance(seed, Integral) and isinstance(threads, Integral))
        or seed < 0
        or threads < 1
    ):
        raise InputError("the seed must be 0 or more, and the number of threads 1 or more")
    _check_method(method, objective, priorities, certificate)
    control = Control(time_limit, progress)
    expect(pool, Pool, "pool", "read a file with read_pool first")
    without = expect(
        Withdrawals() if without is None else without, Withdrawals, "without"
    ).resolved(pool)
    settings = Settings(
        max_cycle,
        max_chain,
        objective,
        method if priorities is None else METHOD,
        success_probability,
    )
    with control.catching_interrupts(len(pool.arcs)):
        problem = Problem(without.apply(pool), settings)
        order = (
            [Criterion.of(problem)]
            if priorities is None
            else criteria(problem, parse_priorities(priorities), pool)
        )
        limits = limits_of(constraints, problem.network, pool)
        if method == METHODS[0]:
            from organswap.models.answering.default_method import solve

            tuning = Tuning(seeding, int(seed), int(threads))
            result = solve(
                Statement(problem, order, limits),
                control,
                tuning,
                _allowed(problem, start),
                certificate,
                costs,
            )
        else:
            result = _solve_whole_model(problem, control, limits)
    details = dict(result.details) | ({"without": without.to_dict()} if without else {})
    if limits:
        details["constraints"] = _kept(problem, limits, result.matching)
    return replace(result, details=details)


def clear_by_priorities(
    pool: Pool,
    priorities: Sequence[str | Priority],
    max_cycle: int | None = 3,
    max_chain: int | None = 3,
    *,
    time_limit: float | None = 60,
    success_probability: float | None = None,
    seed: int = 1,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """The best matching by the first priority; of those, the best by the second; and so on.

    This is ``clear`` with ``priorities``, which also takes constraints and writes certificates.

    Args:
        pool: The candidates, donors and arcs.
        priorities: Names from ``PRIORITIES``. ``transplants`` comes last if it is not listed.
        max_cycle: The most pairs in a cycle, or ``None`` for no cap.
        max_chain: The most candidates in a chain; 0 forbids chains, and ``None`` is no cap.
        time_limit: Seconds for all stages, or ``None`` for no limit.
        success_probability: One chance of success for every arc, in place of the pool's own.
        seed: A run that finishes gives the same matching for the same seed.
        progress: Called now and then with a ``Progress``.

    Returns:
        A result whose status is ``optimal`` when every stage is proven.

    Raises:
        InputError: If an argument is not valid, or the pool lacks what a priority needs.
    """
    return clear(
        pool,
        max_cycle,
        max_chain,
        priorities=[] if priorities is None else priorities,
        time_limit=time_limit,
        success_probability=success_probability,
        seed=seed,
        progress=progress,
    )


def _require_choice(option: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"unknown {option} {value!r}; choose from {', '.join(choices)}")


def _check_method(method: str, objective: str, priorities: Any, certificate: Any) -> None:
    if priorities is not None and objective != "transplants":
        raise InputError(
            "give an objective or priorities, not both; an objective can be a priority"
        )
    if certificate is not None:
        from organswap.files import check_writable

        expect_path(certificate, "certificate")
        if method != METHODS[0]:
            raise InputError(f"the method {method!r} has no certificate; use {METHODS[0]}")
        check_writable(certificate, replace=True)
    if method != METHODS[0] and priorities is not None:
        raise InputError(f"the method {method!r} takes no priorities; use {METHODS[0]}")
    if method in METHODS[2:] and objective == "expected-recourse":
        raise InputError(f"the method {method!r} cannot value recourse; use {METHODS[0]}")


def _allowed(problem: Problem, start: Matching | None) -> Any:
    """The exchanges of a start that the pool and the caps allow."""
    if start is None:
        return None
    try:
        expect(start, Matching, "start").check(problem.pool, problem.max_cycle, problem.max_chain)
    except InvalidMatchingError:
        return None
    return problem.network.exchanges_of(start)


def _solve_whole_model(problem: Problem, control: Control, limits: Sequence[Limit]) -> Result:
    from organswap.models.formulations import solve as formulations

    return {
        "cycle": formulations.solve_cycle,
        "edge": formulations.solve_edge,
        "position-indexed": formulations.solve_position_indexed,
    }[problem.settings.method](problem, control, limits)


def _kept(problem: Problem, limits: Sequence[Limit], matching: Matching) -> list[dict[str, Any]]:
    """The entry ``constraints`` of a result's details."""
    exchanges = problem.network.exchanges_of(matching)
    if broken := [limit.name for limit in limits if not limit.admits(exchanges)]:
        raise RuntimeError(f"the matching breaks the constraint {broken[0]!r}")
    return [limit.summary(exchanges) for limit in limits]
