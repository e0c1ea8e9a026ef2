"""Pools, matchings and clearings as a notebook shows them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from html import escape

from organswap.pool.parts import ALTRUIST, Parts
from organswap.pool.people import People

_LEFT = 'style="text-align: left"'


def pool_html(pool: Parts, name: str, notices: Iterable[str]) -> str:
    """A pool's size, who is in it, and what was assumed in reading its sheet."""
    altruists = int((pool.paired_with == ALTRUIST).sum())
    possible = len(pool.donors) * len(pool.candidates)
    density = f" ({len(pool.arcs) / possible:.1%} of those possible)" if possible else ""
    weights, chances = pool.arcs.weights, pool.arcs.success_probabilities
    rows = [
        ("Candidates", f"{len(pool.candidates):,}"),
        ("Donors", f"{len(pool.donors):,}, of whom {altruists:,} altruists"),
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
        *(("Notice", notice) for notice in notices),
    ]
    return html_table(f"Pool {name}".strip(), [row for row in rows if row[1]])


def _tally(people: People, attribute: str) -> str:
    counts = Counter(people[attribute].tolist() if attribute in people else ())
    return ", ".join(f"{value or 'unknown'} {count:,}" for value, count in counts.most_common(8))


def html_table(caption: str, rows: Iterable[Sequence[str]]) -> str:
    """Labels and their texts."""
    # The classes keep a notebook from typesetting an id such as $x$ as mathematics.
    body = "".join(
        f"<tr><th {_LEFT}>{escape(label)}</th><td {_LEFT}>{escape(text)}</td></tr>"
        for label, text in rows
    )
    return (
        '<table class="tex2jax_ignore mathjax_ignore">'
        f"<caption {_LEFT}><b>{escape(caption)}</b></caption>{body}</table>"
    )
