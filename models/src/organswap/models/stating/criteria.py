"""Each priority as the score, or scores, to maximise."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from organswap.files.errors import setting
from organswap.models.stating.arrays import Floats
from organswap.models.stating.least import Least, sums_in
from organswap.models.stating.limits import Limit, score_of
from organswap.models.stating.network import Network
from organswap.models.stating.objectives import OBJECTIVES
from organswap.models.stating.precision import RANGE
from organswap.models.stating.problem import Problem
from organswap.models.stating.scores import CHAIN, CYCLE, Score, counting, shape_table
from organswap.pool import InputError, Pool
from organswap.pool.aims import BuiltIn
from organswap.pool.measures import Measure, Priority
from organswap.pool.wording import MEASURES

MOST_SIZES = 20
"""``fewest-long-exchanges`` has a stage for each size of exchange, up to this many vertices."""


@dataclass(frozen=True, eq=False)
class Criterion:
    """One stage of a priority. ``measure`` is ``sign`` times the score.

    ``plain`` is the problem that has the score as its objective, if there is one.
    """

    priority: str
    measure: str
    score: Score
    sign: int = 1
    plain: Problem | None = None
    is_own: bool = False

    @classmethod
    def of(cls, problem: Problem) -> Criterion:
        """A problem's objective."""
        name = problem.objective.name
        return cls(name, MEASURES[name], problem.score, plain=problem)

    @property
    def label(self) -> str:
        """What progress is called."""
        return self.measure if self.sign > 0 else f"{self.measure} (negated)"

    @property
    def counts_transplants(self) -> bool:
        """Whether this is the built-in ``transplants``."""
        return self.priority == "transplants" and not self.is_own


def require_in_range(order: Sequence[Criterion], limits: Sequence[Limit]) -> None:
    """Refuse numbers so far apart in size that rounding could hide the best matching."""
    may_be_empty = all(limit.lower <= 0 <= limit.upper for limit in limits)
    for number, criterion in enumerate(order):
        sums = sums_in(criterion.score)
        precision = criterion.score.precision
        if precision.is_in_range(precision.largest_total):  # this spares a pass over the arcs
            continue
        size = max(precision.cancelled, *(each.ceiling for each in sums))
        if number or not may_be_empty:
            # Only a limit or an earlier priority can make the best matching one that loses.
            size = max(size, *(each.times(-1.0).ceiling for each in sums))
        if not precision.is_in_range(size):
            raise InputError(
                f"the numbers for {criterion.measure} add up to as much as {size:.3g} and differ "
                f"by as little as {precision.unit:.3g}, but a matching can be proven the best only "
                f"where the one is at most {RANGE:g} times the other. Round them, or give their "
                "large part and their small part as two priorities"
            )


def criteria(
    problem: Problem, priorities: Iterable[BuiltIn | Priority], given: Pool | None = None
) -> list[Criterion]:
    """The stages of the priorities, in order. Raises if the pool lacks what one needs.

    Users' own measures are about ``given``, from which withdrawals left the problem's pool.
    """
    order: list[Criterion] = []
    for priority in priorities:
        order += (
            _stages(problem, priority)
            if isinstance(priority, BuiltIn)
            else [_own(problem.network, priority, given)]
        )
    return order


def _own(network: Network, priority: Priority, given: Pool | None) -> Criterion:
    name = str(priority.name)
    what = f"the priority {name!r}"

    def maximised(measure: Measure) -> Score:
        score = score_of(measure, network, what, given)
        if priority.minimise and score.named is not None:
            raise InputError(f"{what} counts particular exchanges, so it cannot be minimised")
        return score.times(-1.0) if priority.minimise else score

    if not isinstance(priority.measure, Mapping):
        score = maximised(priority.measure)
    elif priority.measure:
        score = Least(network, groups=tuple(map(maximised, priority.measure.values())))
    else:
        raise InputError(f"{what} has no group")
    return Criterion(name, name, score, -1 if priority.minimise else 1, is_own=True)


def _stages(problem: Problem, priority: BuiltIn) -> Iterator[Criterion]:
    text, name, threshold = priority
    network = problem.network
    if name == problem.objective.name:
        yield Criterion.of(problem)
    elif name in OBJECTIVES:
        yield Criterion.of(
            Problem(network.pool, replace(problem.settings, objective=name), network)
        )
    elif name == "sensitised":
        favoured = _attribute(network, "cpra", name) >= threshold
        measure = f"candidates with a cPRA of {100 * threshold:g}% or more"
        yield Criterion(text, measure, counting(network, favoured))
    elif name == "children":
        favoured = _attribute(network, "age", name) < threshold
        yield Criterion(text, f"candidates under {threshold:g}", counting(network, favoured))
    elif name == "meld":
        yield Criterion(text, "total MELD", Score(network, receives=_meld(network)))
    elif name == "fewest-right-lobes":
        yield Criterion(text, "right lobes", Score(network, arcs=-_right_lobes(network.pool)), -1)
    elif name == "fewest-long-exchanges":
        largest = max(network.max_cycle, network.max_chain + 1, 3)
        if largest > MOST_SIZES:
            raise InputError(
                f"the priority {name!r} needs caps on cycles and chains below {MOST_SIZES}"
            )
        for size in range(largest, 2, -1):
            yield Criterion(
                text, f"{size}-way exchanges", Score(network, shapes=-_ways(network, size)), -1
            )
    else:
        back_arcs = _ways(network, 3) * np.arange(4)
        if name == "back-arcs":
            yield Criterion(text, "back-arcs", Score(network, shapes=back_arcs))
        else:
            effective = _ways(network, 2) + (back_arcs > 0)
            yield Criterion(text, "effective two-way exchanges", Score(network, shapes=effective))


def _ways(network: Network, size: int) -> Floats:
    """1 for the exchanges among that many pairs and altruists."""
    shapes = shape_table(network)
    shapes[CYCLE, size : size + 1] = shapes[CHAIN, size - 1 : size] = 1
    return shapes


def _attribute(network: Network, attribute: str, priority: str) -> Floats:
    candidates = network.pool.candidates
    is_number = attribute in candidates and candidates[attribute].dtype.kind in "fiu"
    if not is_number or np.isnan(candidates[attribute]).all():
        raise InputError(
            f"the priority {priority!r} needs the candidates' {attribute}, which this pool lacks"
        )
    return candidates[attribute].astype(np.float64)


def _meld(network: Network) -> Floats:
    """Each candidate's MELD, which is 0 for one who needs a kidney."""
    candidates = network.pool.candidates
    is_kidney = (
        candidates["organ"] == "kidney"
        if "organ" in candidates
        else np.zeros(len(candidates), bool)
    )
    if is_kidney.all():
        return np.zeros(len(candidates))
    meld = np.where(is_kidney, 0.0, _attribute(network, "meld", "meld"))
    if len(unknown := np.flatnonzero(~np.isfinite(meld))):
        raise InputError(
            f"the priority 'meld' needs the MELD of candidate {candidates.ids[unknown[0]]!r}"
        )
    return meld


def _right_lobes(pool: Pool) -> Floats:
    from organswap.rules.pool_grafts import GIFTS, graft_rule, risks

    if graft_rule(pool) is None:
        raise InputError(
            "the priority 'fewest-right-lobes' needs a pool made with the graft rule "
            f"({setting('liver_rule', 'graft')})"
        )
    gifts = risks(pool, np.arange(len(pool.arcs)), pool.arcs.donors)
    return np.asarray(gifts == GIFTS.index("right lobe"), np.float64)
