"""A pool and its clearing, summarised in plain text for an analyst."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from organswap.pool import Clearing, Exchange, Pool
from organswap.pool.answers import Alternative, Changes
from organswap.pool.arguments import expect
from organswap.pool.matching import route
from organswap.pool.people import BLOOD_TYPES
from organswap.pool.wording import MEASURES, caps_in_words, counted
from organswap.report.hla import hla_matches
from organswap.report.plain_text import Figure, text_table
from organswap.report.ties import ties_in_text
from organswap.report.wording import (
    compared,
    crossing_note,
    describe_pool,
    limit_rows,
    scope,
    shortfall,
)
from organswap.rules.abo import incompatible_recipients
from organswap.rules.chosen import as_cleared
from organswap.rules.pool_grafts import grafts_by_candidate

LISTED_TRANSPLANTS = 24
"""A matching of up to this many transplants is given in full."""
MOST_LISTED = 12
"""Of a longer list, the summary gives the start. The report and the JSON have it whole."""


def summarise(pool: Pool, clearing: Clearing) -> str:
    """Who is matched, in which exchanges, and how far that is proven the best.

    Args:
        pool: The pool that was cleared, before its withdrawals or after them.
        clearing: Its clearing.

    Returns:
        The text that ``organswap clear`` prints.

    Raises:
        InputError: If an argument has the wrong type.
    """
    return summary_with_ids(pool, expect(clearing, Clearing, "clearing"), None)


def summary_with_ids(pool: Pool, clearing: Clearing, ids: Sequence[int] | None) -> str:
    """The summary. If the exchanges have ids, every transplant is listed, under its exchange's."""
    pool = as_cleared(pool, clearing)
    parts = ["\n".join(_heading(pool, clearing)), *_costs(clearing)]
    if "organ" in pool.candidates and len(set(pool.candidates["organ"])) > 1:
        parts.append(_groups(pool, clearing, "organ"))
    if "blood_type" in pool.candidates:
        parts.append(_groups(pool, clearing, "blood_type"))
    if clearing.transplants:
        parts.append(_lengths(clearing))
    if ids or 0 < clearing.transplants <= LISTED_TRANSPLANTS:
        numbers = ids or range(1, len(clearing.matching.exchanges) + 1)
        parts.append(_transplants(pool, clearing, numbers))
    parts += ties_in_text(clearing)
    if clearing.changes is not None:
        parts.append("\n".join(_changes(clearing.changes, clearing.locked)))
    for number, alternative in enumerate(clearing.alternatives or (), 1):
        parts.append("\n".join(_alternative(number, alternative, pool, clearing)))
    return "\n\n".join(parts)


def _heading(pool: Pool, clearing: Clearing) -> Iterator[str]:
    settings = clearing.settings
    yield f"Pool     {pool.name}: {describe_pool(pool)}"
    if clearing.without:
        yield f"Without  {clearing.without}"
    if (policy := clearing.policy_outcome) is not None:
        forbidden = sum(rule.count for rule in policy.forbidden)
        forbids = f", which forbids {counted(forbidden, 'arc')}" if forbidden else ""
        yield f"Policy   {policy.name}{forbids}"
    has_chains = bool(len(pool.altruists))
    yield f"Caps     {caps_in_words(settings.max_cycle, settings.max_chain, chains=has_chains)}"
    everyone = len(pool.candidates)
    share = f" ({clearing.transplants / everyone:.1%})" if everyone else ""
    yield f"Matched  {clearing.transplants:,} of {counted(everyone, 'candidate')}{share}"
    if crossing := incompatible_recipients(pool, clearing.matching):
        yield f"ABO      incompatible for {_some(crossing)}"
    if settings.objective != "transplants":
        yield f"Value    {clearing.objective:,.15g} ({MEASURES[settings.objective]})"
    yield f"Proof    {_proof(clearing)}"


def _proof(clearing: Clearing) -> str:
    if clearing.status == "optimal":
        claim = "each priority is at its best" if clearing.stages else "no matching does better"
        return f"optimal: {claim} {scope(clearing)} (proven in {clearing.seconds:.2f} s)"
    if clearing.stages or clearing.status == "unproven" or clearing.own_model:
        return f"not proven optimal: {shortfall(clearing)}"
    stop = "the time limit" if clearing.status == "time_limit" else "Ctrl-C"
    return (
        f"not proven optimal: stopped by {stop} after {clearing.seconds:.1f} s; no matching "
        f"exceeds {clearing.bound:,.15g} {MEASURES[clearing.settings.objective]}"
    )


def _costs(clearing: Clearing) -> Iterator[str]:
    """The tables of the priorities and of the limits, with what each costs."""
    if clearing.stages:
        yield text_table(
            ["priority", "value", "proven", "cost in transplants"],
            (
                [
                    stage.measure,
                    stage.value,
                    "yes" if stage.proven else "no",
                    Figure(f"{'' if stage.loss_proven else 'about '}{stage.transplants_lost}"),
                ]
                for stage in clearing.stages
            ),
        )
    limits = limit_rows(clearing)
    if len(limits) > MOST_LISTED:
        limits = [row for row in limits if row.name or row.binding]
    if limits:
        yield text_table(
            ["limit", "cost in transplants", "for", "allowed", "value", "binds"],
            (
                [
                    row.name,
                    Figure(row.cost),
                    row.group,
                    row.allowed,
                    row.value,
                    "yes" if row.binding else "no",
                ]
                for row in limits
            ),
        )


def _groups(pool: Pool, clearing: Clearing, attribute: str) -> str:
    values = pool.candidates[attribute].tolist()
    everyone = Counter(values)
    matched = Counter(values[pool.candidates.rows[each]] for each in clearing.matching.candidates)
    groups = [group for group in BLOOD_TYPES if group in everyone]
    groups += sorted(everyone.keys() - set(groups))
    return text_table(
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


def _lengths(clearing: Clearing) -> str:
    counts = Counter((e.kind == "chain", len(e), e.kind) for e in clearing.matching.exchanges)
    return text_table(
        ["exchange", "number", "transplants"],
        (
            [f"{kind} of {length}", count, count * length]
            for (_, length, kind), count in sorted(counts.items())
        ),
    )


def _transplants(pool: Pool, clearing: Clearing, numbers: Sequence[int]) -> str:
    matching = clearing.matching
    hla = hla_matches(pool, matching).items()
    marks = {
        "graft": grafts_by_candidate(pool, matching),
        "ABO": dict.fromkeys(incompatible_recipients(pool, matching), "incompatible"),
        "mismatches A-B-DR": {name: each.by_locus for name, each in hla if each.by_locus},
        "below the cut-off": {name: each.antibodies for name, each in hla if each.antibodies},
    }
    shown = {heading: values for heading, values in marks.items() if values}
    return text_table(
        ["exchange", "donor", "candidate", *shown],
        (
            [f"{number} ({exchange.kind})", donor, candidate]
            + [values.get(candidate) for values in shown.values()]
            for number, exchange in zip(numbers, matching.exchanges, strict=True)
            for donor, candidate in zip(exchange.donors, exchange.candidates, strict=True)
        ),
    )


def _changes(changes: Changes, locked: Sequence[Exchange]) -> Iterator[str]:
    """What became of the earlier run's exchanges and people."""
    changed = [each for each in changes.exchanges if each.outcome != "kept"]
    earlier = len(changes.exchanges)
    kept = earlier - len(changed)
    yield f"After {changes.source}: kept {kept:,} of its {counted(earlier, 'exchange')}."
    for sentence in changes.settings:
        yield f"  {sentence}"
    for each in changed[:MOST_LISTED]:
        yield f"  {each.outcome.capitalize()}: {route(each.exchange)}. {each.why}"
    if len(changed) > MOST_LISTED:
        yield f"  And {len(changed) - MOST_LISTED:,} more."
    yield from _lists(
        ("Locked", _routes(locked)),
        ("Newly matched", _some(changes.gained)),
        ("No longer matched", _some(changes.lost)),
        ("Joined the pool", _some(changes.joined)),
        ("Left the pool", _some(changes.left)),
    )


def _alternative(
    number: int, alternative: Alternative, pool: Pool, clearing: Clearing
) -> Iterator[str]:
    proof = "" if alternative.status == "optimal" else "; not proven to be the next best"
    size = counted(alternative.transplants, "transplant")
    yield f"Alternative {number}: {size} ({compared(clearing, alternative)}{proof})"
    yield from _lists(
        ("In place of", _routes(alternative.dropped)),
        ("It has", _some([route(e) + crossing_note(pool, e) for e in alternative.added], "; ")),
        ("Would gain a match", _some(alternative.gained)),
        ("Would lose their match", _some(alternative.lost)),
    )


def _lists(*lists: tuple[str, str]) -> list[str]:
    return [f"  {label}: {text}" for label, text in lists if text]


def _routes(exchanges: Iterable[Exchange]) -> str:
    return _some([route(exchange) for exchange in exchanges], "; ")


def _some(things: Sequence[str], separator: str = ", ") -> str:
    more = len(things) - MOST_LISTED
    return separator.join(things[:MOST_LISTED]) + (f" and {more:,} more" if more > 0 else "")
