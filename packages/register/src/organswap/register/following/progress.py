"""How far an earlier run's exchanges have come, by the statuses that a new sheet states."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field

from organswap.pool import Exchange, Notice, Pool
from organswap.pool.matching import route
from organswap.pool.origin import Sheet, SpareDonor
from organswap.register import life


@dataclass
class Progress:
    """The bridge donors, and the chain that is left of each exchange that has begun."""

    bridges: list[str] = field(default_factory=list)
    rest: dict[Exchange, Exchange] = field(default_factory=dict)
    notices: list[Notice] = field(default_factory=list)


def progress_of(
    exchanges: Iterable[Exchange],
    locked: Collection[Exchange],
    bridges: Collection[str],
    pool: Pool,
) -> Progress:
    """What a sheet says of some exchanges, and of those who were ``bridges`` before.

    A candidate may have been transplanted elsewhere. So a step has taken place only if its
    candidate is transplanted, and either its donor has donated or the exchange was locked.
    """
    sheet = pool.origin.sheet or Sheet()
    statuses = {(each.role, each.id): each.status for each in sheet.left_out}
    progress = Progress()
    have_given: set[str] = set()
    planned: set[str] = set()
    for exchange in exchanges:
        outcomes: list[life.Outcome] = []
        for donor, candidate in zip(exchange.donors, exchange.candidates, strict=True):
            is_agreed = exchange in locked or statuses.get(("donor", donor)) == "donated"
            is_done = is_agreed and statuses.get(("candidate", candidate)) == "transplanted"
            outcomes.append("transplanted" if is_done else "pending")
            (have_given if is_done else planned).add(donor)
        for position in life.bridging_steps(exchange.kind, outcomes):
            _go_on(exchange, outcomes, position, sheet, progress)
    for spare in sheet.spare_donors:
        is_waiting = spare.stated or spare.id in planned
        if spare.id in bridges and spare.id not in have_given and is_waiting:
            _add_bridge(spare, progress)
    return progress


def _go_on(
    exchange: Exchange,
    outcomes: list[life.Outcome],
    position: int,
    sheet: Sheet,
    progress: Progress,
) -> None:
    """Find the bridge donor of the candidate at a position, and the steps that hang on them."""
    candidate = exchange.candidates[position]
    rest = life.pending_after(exchange.kind, outcomes, position)
    planned = exchange.donors[rest[0]] if rest else None
    # Where a pair has one status, only a step that is still to come shows that its donor waits.
    spare = [
        donor
        for donor in sheet.spare_donors
        if donor.candidate == candidate and (donor.stated or donor.id == planned)
    ]
    spare.sort(key=lambda donor: donor.id != planned)
    bridge, _ = life.bridge_and_released(spare, bridges=True)
    if not bridge or not _add_bridge(bridge[0], progress):
        return
    text = (
        f"In {route(exchange)}, {candidate} is transplanted, so {bridge[0].id} is a bridge donor."
    )
    progress.notices.append(Notice("bridge-donor", "look", text, (candidate, bridge[0].id)))
    if rest and exchange not in progress.rest:
        donors = tuple(exchange.donors[each] for each in rest)
        candidates = tuple(exchange.candidates[each] for each in rest)
        progress.rest[exchange] = Exchange("chain", donors, candidates)


def _add_bridge(donor: SpareDonor, progress: Progress) -> bool:
    if donor.fault:
        text = (
            f"Bridge donor {donor.id} is left out, as their row was not understood: {donor.fault}."
        )
        progress.notices.append(Notice("bridge-donor", "decide", text, (donor.id,)))
    else:
        progress.bridges.append(donor.id)
    return not donor.fault
