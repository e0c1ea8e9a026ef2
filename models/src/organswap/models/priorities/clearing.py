"""Clears a pool by priorities, and works out what each one costs in transplants."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from organswap.models.control import Control, Progress
from organswap.models.priorities.names import METHOD, parse_priorities
from organswap.models.problem import Problem
from organswap.models.result import Result, conclude
from organswap.pool import InputError, Pool, Settings
from organswap.pool.clearing import Status

if TYPE_CHECKING:
    from organswap.models.priorities.criteria import Criterion
    from organswap.models.priorities.incumbent import Incumbent
    from organswap.models.priorities.sequence import Solver


def clear_by_priorities(
    pool: Pool,
    priorities: Sequence[str],
    max_cycle: int | None = 3,
    max_chain: int | None = 3,
    *,
    time_limit: float | None = 60,
    success_probability: float | None = None,
    seed: int = 1,
    progress: Callable[[Progress], None] | None = None,
) -> Result:
    """The best matching by the first priority; of those, the best by the second; and so on.

    Names come from ``PRIORITIES``, and ``transplants`` comes last if it is not listed.
    ``details["priorities"]`` has each stage's value, bound, proof and cost in transplants. The
    status is ``optimal`` when every stage is proven. ``objective`` counts the transplants, and
    ``bound`` limits those of any matching within the caps, whatever its priorities.
    """
    control = Control(time_limit, progress)
    if seed < 0:
        raise InputError("the seed must be 0 or more")
    wanted = parse_priorities(priorities)
    settings = Settings(max_cycle, max_chain, "transplants", METHOD, success_probability)
    problem = Problem(pool, settings)

    from organswap.models.priorities.criteria import criteria
    from organswap.models.priorities.incumbent import Incumbent
    from organswap.models.priorities.scores import Network, Region
    from organswap.models.priorities.sequence import Solver

    with control.catching_interrupts():
        network = Network(pool, settings)
        if not network.is_searchable:
            raise InputError(
                "this pool is too large for priorities with such long caps; lower them"
            )
        order = criteria(network, wanted)
        solver = Solver(network, control, seed)
        first = Incumbent(Region.whole(network), order[0].score, network.no_exchanges())
        stages = solver.in_order(order, first)
        most = _most_transplants(solver, order, stages)

    final = stages[-1].exchanges
    rows: list[dict[str, Any]] = []
    for number, (criterion, stage) in enumerate(zip(order, stages, strict=True)):
        score, around = criterion.score, most[number : number + 2]
        value = network.total(score, final)
        as_number = round if score.whole else float
        rows.append(
            {
                "priority": criterion.priority,
                "measure": criterion.measure,
                "value": as_number(criterion.sign * value),
                "bound": as_number(criterion.sign * max(stage.bound, value)),
                "proven": score.proves(stage.bound, value),
                "transplants_lost": round(around[0].value - around[1].value) if around[1:] else 0,
                "loss_proven": len(around) < 2 or all(each.proven for each in (*around, stage)),
            }
        )
    result = conclude(problem, control, network.matching(final), most[0].bound)
    status: Status = "interrupted" if control.interrupted else "time_limit"
    if all(row["proven"] for row in rows):
        status = "optimal"
    return replace(result, status=status, details={"priorities": rows})


def _most_transplants(
    solver: Solver, order: Sequence[Criterion], stages: Sequence[Incumbent]
) -> list[Incumbent]:
    """The most transplants still possible before each stage, up to the one that counts them."""
    from organswap.models.priorities.incumbent import Incumbent

    place = [criterion.priority for criterion in order].index("transplants")
    transplants = order[place]
    most = [stages[place]]
    most[0].offer(stages[-1].exchanges)
    for number in reversed(range(place)):
        most.insert(0, Incumbent(stages[number].region, transplants.score, most[0].exchanges))
        solver.solve(transplants, most[0], is_last=number == 0)
    return most
