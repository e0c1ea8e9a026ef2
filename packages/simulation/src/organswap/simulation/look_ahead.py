"""A policy that charges each exchange for what its people would be worth later.

The idea of potentials is Dickerson, Procaccia and Sandholm's (2012). Here the potential of a kind
of pair is the mean of its dual values when whole simulated runs are cleared in hindsight.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from numbers import Integral, Real
from statistics import fmean

import numpy as np

from organswap.policy import Policy
from organswap.pool import InputError, Pool
from organswap.pool.arguments import expect, wrong_type
from organswap.pool.people import BLOOD_TYPES
from organswap.pool.rules.rule import numbers, texts
from organswap.simulation.hindsight import in_hindsight
from organswap.simulation.scenario import Scenario
from organswap.simulation.simulator import with_profile
from organswap.store import Database

CPRA_BANDS = {"top": 0.985, "high": 0.845, "low": 0.0}
"""The least cpra of each band."""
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
  - {discount:g} * CASE concat_ws(' ',
      candidate.blood_type,
      CASE    -- the first of these types that any of their donors has
{donor_types}
      END,
      CASE {bands} END)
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
    scenario = with_profile(scenario, database)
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
            kind = str(texts(pool.donors, "blood_type")[row])
            altruists[kind].append(clearing.duals.altruists.get(pool.donors.ids[row], 0.0))
    text = _TEXT.format(
        discount=discount,
        runs=runs,
        first=scenario.seed,
        last=scenario.seed + runs - 1,
        profile=ascii(scenario.to_dict()["profile"]),
        donor_types="\n".join(
            f"        WHEN list_contains(candidate.donor_blood_types, '{each}') THEN '{each}'"
            for each in BLOOD_TYPES
        ),
        bands="\n        ".join(
            f"WHEN candidate.cpra >= {least:g} THEN '{band}'" for band, least in CPRA_BANDS.items()
        ),
        pairs=_cases(pairs, "") or "    WHEN NULL THEN 0",
        any_pair=_mean(pairs),
        altruists=_cases(altruists, "donor.blood_type = "),
        any_altruist=_mean(altruists),
    )
    return Policy(text, "learned look-ahead")


def _kinds(pool: Pool) -> Iterator[str]:
    """Each pair's kind, as the policy's expression spells it."""
    own_types = texts(pool.candidates, "blood_type")
    donor_types, cpra = texts(pool.donors, "blood_type"), numbers(pool.candidates, "cpra")
    rows = np.arange(len(pool.candidates))
    has = {each: np.isin(rows, pool.paired_with[donor_types == each]) for each in BLOOD_TYPES}
    for row in rows:
        donor = next((each for each in BLOOD_TYPES if has[each][row]), "")
        band = next((band for band, least in CPRA_BANDS.items() if cpra[row] >= least), "")
        yield " ".join(filter(None, (own_types[row], donor, band)))


def _cases(duals: dict[str, list[float]], test: str) -> str:
    return "\n".join(
        f"    WHEN {test}'{kind}' THEN {fmean(values):.2f}"
        for kind, values in sorted(duals.items())
        if len(values) >= FEWEST_OF_A_KIND and kind.replace(" ", "").isalpha()
    )


def _mean(duals: dict[str, list[float]]) -> float:
    return fmean([value for values in duals.values() for value in values] or [0.0])
