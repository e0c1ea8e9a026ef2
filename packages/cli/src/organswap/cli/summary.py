"""A pool and its clearing, summarised for an analyst."""

from __future__ import annotations

from collections import Counter
from typing import TYPE_CHECKING

from organswap.cli.output import Figure, print_table, say
from organswap.cli.run_summary import (
    describe_policy,
    print_alternatives,
    print_changes,
    print_costs,
)
from organswap.pool.people import BLOOD_TYPES
from organswap.pool.wording import MEASURES, counted
from organswap.rules.run_wording import scope, shortfall

if TYPE_CHECKING:
    from organswap.pool import Clearing, Pool

LISTED_TRANSPLANTS = 24
"""A matching of up to this many transplants is printed in full."""


def describe_pool(pool: Pool) -> str:
    """A pool's size in one phrase."""
    altruists = len(pool.altruists)
    parts = [
        counted(len(pool.candidates), "candidate"),
        counted(len(pool.donors) - altruists, "paired donor"),
        *([counted(altruists, "altruist")] if altruists else []),
        counted(len(pool.arcs), "arc"),
    ]
    return ", ".join(parts)


def print_summary(pool: Pool, clearing: Clearing) -> None:
    """Print who is matched, in which exchanges, and how far that is proven the best."""
    pool = clearing.pool_left(pool)
    say(f"Pool     {pool.name}: {describe_pool(pool)}")
    if without := clearing.without:
        say(f"Without  {without}")
    if "policy" in clearing.details:
        say(f"Policy   {describe_policy(clearing)}")
    say(f"Caps     {_caps(pool, clearing)}")
    everyone = len(pool.candidates)
    share = f" ({clearing.transplants / everyone:.1%})" if everyone else ""
    say(f"Matched  {clearing.transplants:,} of {counted(everyone, 'candidate')}{share}")
    if (objective := clearing.settings.objective) != "transplants":
        say(f"Value    {clearing.objective:,.15g} ({MEASURES[objective]})")
    say(f"Proof    {_proof(clearing)}")
    print_costs(clearing)
    if "organ" in pool.candidates and len(set(pool.candidates["organ"])) > 1:
        _print_groups(pool, clearing, "organ")
    if "blood_type" in pool.candidates:
        _print_groups(pool, clearing, "blood_type")
    if clearing.transplants:
        _print_lengths(clearing)
    if 0 < clearing.transplants <= LISTED_TRANSPLANTS:
        _print_transplants(pool, clearing)
    print_changes(clearing)
    print_alternatives(clearing)


def _caps(pool: Pool, clearing: Clearing) -> str:
    def length(cap: int | None) -> str:
        return "any length" if cap is None else f"up to {cap}"

    cycles, chain = f"cycles of {length(clearing.settings.max_cycle)}", clearing.settings.max_chain
    if not len(pool.altruists):
        return cycles
    return f"{cycles}, no chains" if chain == 0 else f"{cycles}, chains of {length(chain)}"


def _proof(clearing: Clearing) -> str:
    ordered = "priorities" in clearing.details
    if clearing.status == "optimal":
        claim = "each priority is at its best" if ordered else "no matching does better"
        return f"optimal: {claim} {scope(clearing)} (proven in {clearing.seconds:.2f} s)"
    if ordered or clearing.status == "unproven" or "model" in clearing.details:
        return f"not proven optimal: {shortfall(clearing)}"
    stop = "the time limit" if clearing.status == "time_limit" else "Ctrl-C"
    return (
        f"not proven optimal: stopped by {stop} after {clearing.seconds:.1f} s; no matching "
        f"exceeds {clearing.bound:,.15g} {MEASURES[clearing.settings.objective]}"
    )


def _print_groups(pool: Pool, clearing: Clearing, attribute: str) -> None:
    values = pool.candidates[attribute].tolist()
    everyone = Counter(values)
    matched = Counter(values[pool.candidates.rows[each]] for each in clearing.matching.candidates)
    groups = [group for group in BLOOD_TYPES if group in everyone]
    groups += sorted(everyone.keys() - set(groups))
    say()
    print_table(
        [attribute.replace("_", " "), "candidates", "matched", "share"],
        (
            [
                group or "unknown",
                everyone[group],
                matched[group],
                Figure(f"{matched[group] / everyone[group]:.1%}"),
            ]
            for group in groups
        ),
    )


def _print_lengths(clearing: Clearing) -> None:
    counts = Counter((e.kind == "chain", len(e), e.kind) for e in clearing.matching.exchanges)
    say()
    print_table(
        ["exchange", "number", "transplants"],
        (
            [f"{kind} of {length}", count, count * length]
            for (_, length, kind), count in sorted(counts.items())
        ),
    )


def _print_transplants(pool: Pool, clearing: Clearing) -> None:
    from organswap.rules import grafts_by_candidate

    grafts = grafts_by_candidate(pool, clearing.matching)
    say()
    print_table(
        ["exchange", "donor", "candidate", *(["graft"] if grafts else [])],
        (
            [f"{number} ({exchange.kind})", donor, candidate, grafts.get(candidate)]
            for number, exchange in enumerate(clearing.matching.exchanges, 1)
            for donor, candidate in zip(exchange.donors, exchange.candidates, strict=True)
        ),
    )
