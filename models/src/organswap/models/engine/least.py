"""Makes the least of several groups' scores as large as it can be, by bisection on a floor.

Each trial asks whether any matching brings every group up to a floor. One that does raises the
value. If none does, the search's proof of that is the proof of a lower bound than before.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.region import Region
from organswap.models.engine.branch_and_price.search import BranchAndPrice
from organswap.models.engine.control import Control, Share
from organswap.models.engine.journal import Proof
from organswap.models.stating.exchanges import Exchanges
from organswap.models.stating.least import Least
from organswap.models.stating.limits import Limit
from organswap.models.stating.scores import Score

TRIAL_TIME_SHARE = 0.5
"""A trial may use this part of the time that is left, unless it is of the lowest useful floor."""


class Bracket(NamedTuple):
    """The best matching so far, a bound, and its proof.

    The proof bounds the score of one ``group``; or, if that is ``None``, it shows that no matching
    brings every group above the bound.
    """

    exchanges: Exchanges
    bound: float
    proof: Proof
    group: int | None


def with_floor(region: Region, least: Least, floor: float) -> Region:
    """Those of a region's matchings in which every group reaches a floor."""
    floors = (Limit("", group, floor) for group in least.groups)
    return replace(region, limits=(*region.limits, *floors))


def narrowed(
    bracket: Bracket,
    least: Least,
    region: Region,
    control: Control,
    context_of: Callable[[Control], Context],
) -> Bracket:
    """Close a bracket, or narrow it until the time is up."""
    precision = least.precision
    is_discrete = precision.whole or bool(precision.grain)
    highest = bracket.bound  # it drops below the bound only after a trial has run out of time
    trials = 0
    while not control.stopped:
        value = least.total(bracket.exchanges)
        control.report("raising the least", value, max(bracket.bound, value))
        if precision.meets(bracket.bound, value):
            break
        # Halving never ends among real numbers, so every other trial is just above the value.
        trials += 1
        to_beat = max(value, precision.rounded((value + highest) / 2))
        if not is_discrete and trials % 2 == 0:
            to_beat = value
        floor = precision.above(to_beat)
        bound = to_beat if is_discrete else floor  # what holds if no matching reaches the floor
        floors = [Limit("", each, max(floor, _next_value(each, bound))) for each in least.groups]

        share = Share(control, 1.0 if to_beat == value else TRIAL_TIME_SHARE, label=None)
        trial = replace(region, limits=(*region.limits, *floors))
        search = _tried(trial, least, context_of(share))
        if search.incumbent.exchanges is not None:
            bracket = bracket._replace(exchanges=search.incumbent.exchanges)
            continue
        highest = to_beat
        if search.bound < search.incumbent.threshold:
            bracket = Bracket(bracket.exchanges, bound, search.proof, None)
    return bracket


def _tried(trial: Region, least: Least, context: Context) -> BranchAndPrice:
    """A search that found one of a region's matchings, proved that it has none, or was stopped.

    The proof needs an objective that counts nothing, but that leaves the heuristics blind. So they
    first have a try with what the candidates earn for all the groups together.
    """
    earned = [group.receives for group in least.groups if group.receives is not None]
    if earned:
        guided = BranchAndPrice(trial, Score(least.network, np.sum(earned, axis=0)), context)
        guided.solve_root()
        if guided.incumbent.exchanges is not None:
            return guided
    # To try all the matchings of a small pool would show that there is none, but leave no proof.
    enumeration = replace(context.tuning.enumeration, exhaustion_steps=0)
    context = context._replace(tuning=replace(context.tuning, enumeration=enumeration))
    search = BranchAndPrice(trial, Score(least.network), context)
    search.run()
    return search


def _next_value(group: Score, bound: float) -> float:
    """A floor that a group must reach to exceed a bound.

    Where all its numbers are multiples of one, as when it counts a share of its candidates, the
    floor is the next multiple. That spares the search much branching.
    """
    precision = group.precision
    if precision.whole:
        return precision.above(precision.rounded(bound))
    numbers = np.concatenate([np.zeros(0), *precision.summands])
    unit = float(numbers.min(initial=precision.largest, where=numbers > 0))
    if not np.all(np.abs(numbers - np.round(numbers / unit) * unit) <= 1e-15 * numbers):
        return bound
    # Each factor leaves the floor a little lower than the checker's, for rounding.
    multiples = math.floor(bound / (unit * (1 + 1e-13))) + 1
    return multiples * unit * (1 - 1e-13)
