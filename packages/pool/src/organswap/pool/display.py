"""Pools, matchings and clearings as a notebook shows them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from html import escape
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from organswap.pool.clearing import Clearing
    from organswap.pool.matching import Exchange, Matching
    from organswap.pool.people import People
    from organswap.pool.pool import Pool

_EXCHANGES_SHOWN = 20
_LEFT = 'style="text-align: left"'
_PROOF = {
    "optimal": "optimal (proven)",
    "time_limit": "stopped at the time limit (not proven optimal)",
    "interrupted": "interrupted (not proven optimal)",
}


def pool_html(pool: Pool) -> str:
    """A pool's size, who is in it, and what was assumed in reading its sheet."""
    from organswap.pool.rules import notices

    possible = len(pool.donors) * len(pool.candidates)
    density = f" ({len(pool.arcs) / possible:.1%} of those possible)" if possible else ""
    weights, chances = pool.arcs.weights, pool.arcs.success_probabilities
    rows = [
        ("Candidates", f"{len(pool.candidates):,}"),
        ("Donors", f"{len(pool.donors):,}, of whom {len(pool.altruists):,} altruists"),
        ("Arcs", f"{len(pool.arcs):,}{density}"),
    ]
    for label, values in (("Weights", weights), ("Success probabilities", chances)):
        if values is not None and len(values):
            rows.append((label, f"{values.min():g} to {values.max():g}"))
    rows += [
        ("Organs", _tally(pool.candidates, "organ")),
        ("Candidates' blood types", _tally(pool.candidates, "blood_type")),
        ("Donors' blood types", _tally(pool.donors, "blood_type")),
        ("Candidates' attributes", ", ".join(pool.candidates.attributes)),
        ("Donors' attributes", ", ".join(pool.donors.attributes)),
        *(("Notice", notice) for notice in notices(pool)),
    ]
    return _table(f"Pool {pool.name}".strip(), [row for row in rows if row[1]])


def matching_html(matching: Matching) -> str:
    """The first exchanges, step by step."""
    shown = matching.exchanges[:_EXCHANGES_SHOWN]
    rows = [(f"{exchange.kind} of {len(exchange)}", _steps(exchange)) for exchange in shown]
    if more := len(matching.exchanges) - len(shown):
        rows.append(("", f"and {more:,} more"))
    caption = (
        f"{matching.transplants:,} transplants in {len(matching.cycles):,} cycles "
        f"and {len(matching.chains):,} chains (donor \u2192 candidate)"
    )
    return _table(caption, rows)


def clearing_html(clearing: Clearing) -> str:
    """What was asked, what was found and whether it is proven; then the matching."""
    settings = clearing.settings
    cycle, chain = (
        "none" if cap is None else cap for cap in (settings.max_cycle, settings.max_chain)
    )
    rows = [
        ("Status", _PROOF[clearing.status]),
        ("Transplants", f"{clearing.transplants:,}"),
        ("Objective", f"{clearing.objective:,.10g} ({settings.objective})"),
        ("Bound", f"{clearing.bound:,.10g}"),
        ("Caps", f"cycles {cycle}, chains {chain}"),
        ("Method", f"{settings.method}, {clearing.seconds:.2f} s"),
    ]
    return _table("Clearing", rows) + matching_html(clearing.matching)


def _steps(exchange: Exchange) -> str:
    steps = zip(exchange.donors, exchange.candidates, strict=False)
    return ", ".join(f"{donor} \u2192 {candidate}" for donor, candidate in steps)


def _tally(people: People, attribute: str) -> str:
    counts = Counter(people[attribute].tolist() if attribute in people else ())
    return ", ".join(f"{value or 'unknown'} {count:,}" for value, count in counts.most_common(8))


def _table(caption: str, rows: Iterable[Sequence[str]]) -> str:
    # The classes keep a notebook from typesetting an id such as $x$ as mathematics.
    body = "".join(
        f"<tr><th {_LEFT}>{escape(label)}</th><td {_LEFT}>{escape(text)}</td></tr>"
        for label, text in rows
    )
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f"<caption {_LEFT}><b>{escape(caption)}</b></caption>{body}</table>"
    )
