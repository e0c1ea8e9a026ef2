"""The two cases that are matchings in a graph, and so need no integer programme.

The algorithms are written here because those of SciPy and rustworkx cannot be stopped at a time
limit, and are many times slower on some weights; ``docs/performance.md`` has the times.
"""

from __future__ import annotations

from collections.abc import Callable

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.polynomial.solved import Solved
from organswap.models.stating.problem import Problem


def polynomial_method(problem: Problem) -> Callable[[Problem, Context], Solved] | None:
    """The method that clears this problem in polynomial time, if there is one."""
    size = len(problem.pool.candidates)
    if problem.settings.max_cycle == 3:  # even a toy pool then has duals and a master to look at
        return None
    if problem.score.oracle is not None:
        return None
    if problem.max_cycle == 2 and problem.max_chain <= 1:
        from organswap.models.engine.polynomial.pairwise import solve_pairwise

        return solve_pairwise
    if problem.max_cycle >= size and problem.max_chain in (0, size) and problem.chances is None:
        from organswap.models.engine.polynomial.uncapped import solve_uncapped

        return solve_uncapped
    return None
