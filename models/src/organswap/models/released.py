"""A released function that ``clear`` has replaced."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from organswap.models.answering.clearer import clear
from organswap.models.engine.result import Result
from organswap.pool import Pool, Priority, Progress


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
