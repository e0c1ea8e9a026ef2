"""What a programme could do if it knew every arrival, death and failure in advance."""

from __future__ import annotations

import numpy as np

from organswap.models.answering.clearer import clear
from organswap.pool import Clearing, Pool
from organswap.pool.arguments import expect
from organswap.pool.pool import ALTRUIST
from organswap.simulation.cohort import Cohort
from organswap.simulation.failures import sure_failures, with_chances
from organswap.simulation.scenario import Scenario
from organswap.simulation.simulator import with_profile
from organswap.store import Database


def all_knowing_bound(scenario: Scenario, *, database: Database | None = None) -> float:
    """A number of transplants that no policy can pass, on a scenario's people and luck.

    Everyone who ever enters is cleared at once, along the arcs that would not fail and whose two
    people wait through one clearing and its delay. Absence, separate pools and a policy's own rules
    are ignored, and bridge donors lift the cap on chains, so no policy may be able to reach it.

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
    return float(in_hindsight(with_profile(scenario, database))[1].bound)


def in_hindsight(scenario: Scenario) -> tuple[Pool, Clearing]:
    """The pool of a whole run with only the arcs that could be used, and its clearing."""
    cohort = Cohort.draw(scenario)
    people, own = cohort.population, cohort.population.paired_with
    everyone = people.pool(np.arange(len(people.candidates)), np.arange(len(own)), "hindsight")
    everyone = with_chances(everyone, scenario)
    has_bridges = scenario.bridge_donors and len(everyone.altruists) > 0
    max_chain = None if has_bridges else scenario.max_chain

    stays_until = np.append(cohort.death + (np.inf if has_bridges else 0), np.inf)
    leaves = np.where(own == ALTRUIST, cohort.dropout, stays_until[own])
    tails, heads = everyone.arcs.donors, everyone.arcs.candidates
    both_here = np.maximum(cohort.donor_arrival[tails], cohort.arrival[heads])
    runs = np.append(scenario.clearing_months(), np.inf)
    surgery = runs[np.searchsorted(runs, both_here)] + scenario.delay
    in_time = (surgery <= scenario.months) & (
        surgery < np.minimum(leaves[tails], cohort.death[heads])
    )
    pool = everyone.with_arcs(keep=in_time & ~sure_failures(everyone, scenario))
    clearing = clear(pool, scenario.max_cycle, max_chain, time_limit=scenario.time_limit)
    if clearing.status == "interrupted":
        raise KeyboardInterrupt
    return pool, clearing
