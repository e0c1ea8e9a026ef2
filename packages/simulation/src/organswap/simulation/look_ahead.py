"""A policy that charges each exchange for what its people would be worth later.

The idea of potentials is Dickerson, Procaccia and Sandholm's (2012). Here the potential of a kind
of pair is the mean of its dual values when whole simulated runs are cleared in hindsight.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from numbers import Integral, Real
from statistics import fmean
from typing import Any

import numpy as np

from organswap.policy import Policy
from organswap.pool import InputError, Pool
from organswap.pool.arguments import expect, wrong_type
from organswap.pool.people import BLOOD_TYPES
from organswap.rules.rule import numbers, texts
from organswap.simulation.hindsight import in_hindsight
from organswap.simulation.scenario import Scenario
from organswap.simulation.sources import loaded
from organswap.store import Database

CPRA_BANDS = (0.845, 0.985)
"""The cpra at which the second band begins, and the third. An unknown cpra is in the first."""
FEWEST_OF_A_KIND = 20
"""A rarer kind of pair takes the mean of all pairs, as its own would be mostly noise."""

_TEXT = '''\
# Look-ahead matching. A transplant counts 1, less {discount:g} of the potential of the pair that it
# uses up, and of the altruist if it starts a chain. A potential is the mean dual value of that kind
# of participant in {runs} simulated runs (seeds {first} to {last}), each cleared in hindsight.
# Written by organswap.simulation.learn_look_ahead for profile {profile}. For research.
#
# Left out: everything but blood types and cPRA, and the chance of failure. Potentials hold for the
# scenario that they were learned on; a kind that was rare there takes the mean of all pairs.

optional = ["candidate.cpra"]

[[priority]]
name = "look-ahead"
maximise = """
  1
  - {discount:g} * CASE    -- by the first of these types that any of the candidate's donors has
{pairs}
    ELSE {any_pair:.2f}
  END
  - {discount:g} * CASE
    WHEN NOT donor.altruist THEN 0
{altruists}
    ELSE {any_altruist:.2f}
  END
"""
'''

_Kind = tuple[str, str, int]
"""A pair's most useful donor's blood type, its candidate's, and its band of cpra."""


def learn_look_ahead(
    scenario: Scenario, *, runs: int = 10, discount: float = 0.75, database: Database | None = None
) -> Policy:
    """Learn a look-ahead policy for a scenario, from the duals of its runs in hindsight.

    Args:
        scenario: What to learn on. Its seed and those after it are used, so judge the policy on
            others.
        runs: How many runs to learn from.
        discount: The share of a potential that is charged, from 0 (myopic) to 1. At 1 no exchange
            is worth more than waiting.
        database: Where a profile that is not bundled, or a stored starting pool, is read.

    Returns:
        The policy. Its ``text`` is a policy file.

    Raises:
        InputError: If an argument is not allowed, or a run gives no duals to learn from.
    """
    expect(scenario, Scenario, "scenario", "make one with Scenario.preset(name)")
    if not isinstance(runs, Integral) or runs < 1:
        raise wrong_type("runs", "a whole number of 1 or more", runs)
    if not isinstance(discount, Real) or not 0 <= discount <= 1:
        raise wrong_type("discount", "a number from 0 to 1", discount)
    scenario = loaded(scenario, database)
    pairs, altruists = defaultdict(list), defaultdict(list)
    for seed in range(scenario.seed, scenario.seed + runs):
        pool, clearing = in_hindsight(scenario.changed({"seed": seed}))
        if clearing.duals is None or not len(pool.candidates):
            raise InputError(
                f"the run of seed {seed} gave no duals to learn from; it needs some pairs, cycles "
                "of three or more, and time enough"
            )
        for candidate, kind in zip(pool.candidates.ids, _kinds(pool), strict=True):
            pairs[kind].append(clearing.duals.candidates.get(candidate, 0.0))
        for row in pool.altruists:
            blood_type = str(texts(pool.donors, "blood_type")[row])
            altruists[blood_type].append(clearing.duals.altruists.get(pool.donors.ids[row], 0.0))
    text = _TEXT.format(
        discount=discount,
        runs=runs,
        first=scenario.seed,
        last=scenario.seed + runs - 1,
        profile=ascii(scenario.to_dict()["profile"]),
        pairs="\n".join(_pair_cases(_potentials(pairs), _mean(pairs))),
        any_pair=_mean(pairs),
        altruists="\n".join(
            f"    WHEN donor.blood_type = '{kind}' THEN {potential:.2f}"
            for kind, potential in _potentials(altruists).items()
            if kind in BLOOD_TYPES
        ),
        any_altruist=_mean(altruists),
    )
    return Policy(text, "learned look-ahead")


def _kinds(pool: Pool) -> Iterator[_Kind]:
    own_types, donor_types = texts(pool.candidates, "blood_type"), texts(pool.donors, "blood_type")
    bands = np.digitize(np.nan_to_num(numbers(pool.candidates, "cpra")), CPRA_BANDS)
    rows = np.arange(len(pool.candidates))
    has = {each: np.isin(rows, pool.paired_with[donor_types == each]) for each in BLOOD_TYPES}
    for row in rows:
        donor = next((each for each in BLOOD_TYPES if has[each][row]), "")
        yield donor, str(own_types[row]), int(bands[row])


def _pair_cases(potentials: dict[_Kind, float], any_pair: float) -> Iterator[str]:
    """The lines of SQL that give each kind its potential."""
    for donor in BLOOD_TYPES:
        yield f"    WHEN list_contains(candidate.donor_blood_types, '{donor}') THEN CASE"
        for own in BLOOD_TYPES:
            low, high, top = (potentials.get((donor, own, band), any_pair) for band in range(3))
            yield f"      WHEN candidate.blood_type = '{own}' THEN CASE"
            yield (
                f"        WHEN candidate.cpra >= {CPRA_BANDS[1]} THEN {top:.2f}"
                f" WHEN candidate.cpra >= {CPRA_BANDS[0]} THEN {high:.2f} ELSE {low:.2f} END"
            )
        yield "    END"


def _potentials(duals: Mapping[Any, list[float]]) -> dict[Any, float]:
    return {
        kind: fmean(duals[kind]) for kind in sorted(duals) if len(duals[kind]) >= FEWEST_OF_A_KIND
    }


def _mean(duals: Mapping[Any, list[float]]) -> float:
    return fmean([value for values in duals.values() for value in values] or [0.0])
