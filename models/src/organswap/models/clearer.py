"""The one entry to every clearing method."""

from __future__ import annotations

from collections.abc import Callable

from organswap.models.control import Control, Progress
from organswap.models.problem import Problem
from organswap.models.result import Result
from organswap.pool import InputError, Pool, Settings

METHODS = ("branch-and-price", "cycle", "edge", "position-indexed")
SEEDINGS = ("none", "inverse-degree", "uniform")


def clear(
    pool: Pool,
    max_cycle: int | None = 3,
    max_chain: int | None = 3,
    *,
    objective: str = "transplants",
    method: str = "branch-and-price",
    time_limit: float | None = 60,
    success_probability: float | None = None,
    seed: int = 1,
    seeding: str | None = None,
    threads: int = 2,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """The best matching of a pool, with a bound that no matching exceeds.

    ``max_chain`` counts the candidates in a chain, and 0 forbids chains; a cap of ``None`` is no
    cap. ``objective`` is ``transplants``, ``weight``, ``expected`` (weight, allowing for failures)
    or ``expected-transplants``; ``success_probability`` replaces the pool's own for every arc.

    At the time limit or on Ctrl-C the result is the best matching so far. A run that finishes
    gives the same matching for the same ``seed``, whatever the number of ``threads``.
    ``seeding`` chooses the first columns of branch-and-price: ``inverse-degree`` (the paper's
    random walks), ``uniform`` or ``none``; the default is the one that measures fastest.
    """
    _require_choice("method", method, METHODS)
    _require_choice("seeding", seeding := seeding or SEEDINGS[0], SEEDINGS)
    if seed < 0 or threads < 1:
        raise InputError("the seed must be 0 or more, and the number of threads 1 or more")
    control = Control(time_limit, progress)
    problem = Problem(pool, Settings(max_cycle, max_chain, objective, method, success_probability))
    with control.catching_interrupts():
        if method == "branch-and-price":
            return solve_problem(problem, control, seed, seeding, threads)

        from organswap.models.formulations import solve as formulations

        return {
            "cycle": formulations.solve_cycle,
            "edge": formulations.solve_edge,
            "position-indexed": formulations.solve_position_indexed,
        }[method](problem, control)


def solve_problem(
    problem: Problem, control: Control, seed: int = 1, seeding: str = SEEDINGS[0], threads: int = 2
) -> Result:
    """Clear by a polynomial algorithm where one applies, and else by branch-and-price."""
    from organswap.models.polynomial import polynomial_method

    if (method := polynomial_method(problem)) is not None:
        result = method(problem, control)
        if result.status == "optimal" or control.stopped:
            return result

    from organswap.models.branch_and_price.search import solve

    return solve(problem, control, seed, seeding, threads)


def _require_choice(option: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"unknown {option} {value!r}; choose from {', '.join(choices)}")
