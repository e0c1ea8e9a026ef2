"""A matching as a table with one row for each transplant."""

from __future__ import annotations

import math
from typing import Any

from organswap.pool import Matching, People, Pool
from organswap.report.attributes import further
from organswap.report.hla import hla_matches
from organswap.rules.abo import are_incompatible
from organswap.rules.ends import transplants
from organswap.rules.pool_grafts import stated_grafts

Row = dict[str, Any]

ALWAYS = ("exchange", "kind", "position", "donor", "donor_for", "candidate")
"""The columns that every table has. ``donor_for`` is the donor's own candidate."""
_OF_PEOPLE = ("blood_type", "age", "weight_kg")


def transplant_rows(pool: Pool, matching: Matching) -> list[Row]:
    """Rows with the same keys: ``ALWAYS``, then whatever is known for any. Unknown is ``None``."""
    matching.check(pool)
    rows = []
    for number, exchange in enumerate(matching.exchanges, 1):
        before = exchange.candidates[-1] if exchange.kind == "cycle" else None
        steps = zip(
            exchange.donors, (before, *exchange.candidates), exchange.candidates, strict=False
        )
        for position, step in enumerate(steps, 1):
            rows.append(dict(zip(ALWAYS, (number, exchange.kind, position, *step), strict=True)))
    for name, column in _particulars(pool, matching, rows).items():
        values = [_known(value) for value in column]
        if any(value is not None for value in values):
            for row, value in zip(rows, values, strict=True):
                row[name] = value
    return rows


def attribute(people: People, name: str, row: int) -> Any:
    """One person's attribute, or ``None`` if it is unknown."""
    return _known(people[name].item(row)) if name in people else None


def _particulars(pool: Pool, matching: Matching, rows: list[Row]) -> dict[str, list[Any]]:
    donors = [pool.donor_row(row["donor"]) for row in rows]
    candidates = [pool.candidate_row(row["candidate"]) for row in rows]
    columns = {"organ": [attribute(pool.candidates, "organ", row) for row in candidates]}
    for name in _OF_PEOPLE:
        columns[f"donor_{name}"] = [attribute(pool.donors, name, row) for row in donors]
    for name in (*_OF_PEOPLE, "cpra"):
        columns[f"candidate_{name}"] = [attribute(pool.candidates, name, row) for row in candidates]
    ends = transplants(pool, matching)
    if (crossing := are_incompatible(pool, *ends)).any():
        columns["abo_incompatible"] = crossing.tolist()
    if matches := hla_matches(pool, matching):
        own = [matches[row["candidate"]] for row in rows]
        columns["hla_mismatches"] = [each.total for each in own]
        columns["mismatches_a_b_dr"] = [each.by_locus for each in own]
        columns["antibodies_below_cutoff"] = [each.antibodies for each in own]
    if (chosen := stated_grafts(pool, *ends)) is not None:
        columns["graft"] = chosen.names
        columns["graft_ml"] = chosen.volume_ml.round().tolist()
        columns["graft_ratio_percent"] = chosen.ratio_percent.round(2).tolist()
        columns["remnant_percent"] = chosen.remnant_percent.round(1).tolist()
        columns["graft_volume_is"] = chosen.sources
    arcs = [arc for exchange in matching.exchanges for arc in exchange.arcs(pool)]
    if pool.arcs.weights is not None:
        columns["weight"] = pool.arcs.weights[arcs].tolist()
    if pool.arcs.success_probabilities is not None:
        columns["success_probability"] = pool.arcs.success_probabilities[arcs].tolist()
    for role, people, chosen_rows in (
        ("donor", pool.donors, donors),
        ("candidate", pool.candidates, candidates),
    ):
        for name, values in further(people.take(chosen_rows)).items():
            if (heading := f"{role}_{name}") not in ALWAYS:
                columns[heading] = values
    return columns


def _known(value: Any) -> Any:
    return None if value == "" or (isinstance(value, float) and math.isnan(value)) else value
