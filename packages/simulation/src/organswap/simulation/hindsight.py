"""What a programme could do if it knew every arrival, death and failure in advance."""

from __future__ import annotations

import numpy as np

from organswap.models.answering.clearer import clear
from organswap.pool import Clearing, Pool, Question, Search
from organswap.pool.arguments import expect
from organswap.pool.pool import ALTRUIST
from organswap.simulation.cohort import Cohort
from organswap.simulation.failures import TYPICAL_LENGTH, Failures
from organswap.simulation.programme import MatchRun
from organswap.simulation.scenario import Scenario, clock_of
from organswap.simulation.sources import loaded
from organswap.store import Database


def all_knowing_bound(scenario: Scenario, *, database: Database | None = None) -> float:
    """A number of transplants that no policy can pass, on a scenario's people and luck.

    Everyone who ever enters is cleared at once, along the arcs that would not fail and whose two
    people wait through one clearing and its delay. Absence, separate pools, a policy's own rules
    and a ``failure`` function are ignored, and bridge donors lift the cap on chains, so no policy
    may be able to reach it.

    Args:
        scenario: The run to bound. Its ``time_limit`` holds for the one clearing; a search that
            meets it gives a looser bound.
        database: Where a profile that is not bundled, or a stored starting pool, is read.

    Returns:
        The bound.

    Raises:
        InputError: If the scenario cannot be run, or its people together pass a limit on size.
    """
    expect(scenario, Scenario, "scenario", "make one with Scenario.preset(name)")
    return float(in_hindsight(loaded(scenario, database))[1].bound)


def in_hindsight(scenario: Scenario) -> tuple[Pool, Clearing]:
    """The pool of a whole run with only the arcs that could be used, and its clearing."""
    cohort = Cohort.draw(scenario)
    people, own = cohort.population, cohort.population.paired_with
    rows = (np.arange(len(people.candidates)), np.arange(len(own)))
    everyone = people.pool(*rows, "hindsight")
    has_bridges = scenario.bridge_donors and len(everyone.altruists) > 0
    max_chain = None if has_bridges else scenario.max_chain

    stays_until = np.append(cohort.death + (np.inf if has_bridges else 0), np.inf)
    leaves = np.where(own == ALTRUIST, cohort.dropout, stays_until[own])
    leaves = np.where(cohort.deceased, cohort.donor_arrival + 1, leaves)
    tails, heads = everyone.arcs.donors, everyone.arcs.candidates
    both_here = np.maximum(cohort.donor_arrival[tails], cohort.arrival[heads])
    runs = np.append(scenario.clearing_months(), np.inf)
    # A deceased donor's chain has no delay, and any arc might be in one.
    delay = 0 if cohort.deceased.any() else scenario.delay
    surgery = runs[np.searchsorted(runs, both_here)] + delay
    in_time = (surgery <= clock_of(scenario).periods) & (
        surgery < np.minimum(leaves[tails], cohort.death[heads])
    )
    if scenario.failure is None:  # a function may give another chance in each period
        # An arc fails in every exchange if it fails in the longest, where its rate is least.
        caps = (scenario.max_cycle, scenario.max_chain)
        longest = max(len(rows[0]) + 1 if cap is None else cap for cap in caps)
        if scenario.test_budget != 0:
            longest = max(longest, TYPICAL_LENGTH)
        failures = Failures.of(MatchRun(everyone, *rows), people, scenario, period=1)
        in_time &= ~failures.of_arcs(np.arange(len(tails)), longest)
    pool = everyone.with_arcs(keep=in_time)
    question = Question(scenario.max_cycle, max_chain)
    clearing = clear(pool, question=question, search=Search(scenario.time_limit))
    if clearing.status == "interrupted":
        raise KeyboardInterrupt
    return pool, clearing
