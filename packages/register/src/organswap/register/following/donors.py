"""Who an earlier run's donors are in a new sheet, where either sheet gave them no ids.

A run on a sheet keeps a few marks of each donor whom it names, and of the others in their pairs.
The next run tells donors by these, in the way that a register does.
"""

from __future__ import annotations

import hashlib
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field

from organswap.pool import Exchange, Pool, Withdrawals
from organswap.pool.answers import DonorMarks
from organswap.pool.attributes import cells
from organswap.pool.pool import ALTRUIST
from organswap.register import identity

_DIGITS = 12
"""How much of a hash is kept. A result file has hashes, so that it need not have names."""


@dataclass
class Renaming:
    """The new id of each donor whose id has changed, and the donors who cannot be told."""

    ids: dict[str, str] = field(default_factory=dict)
    doubtful: set[str] = field(default_factory=set)

    def withdrawals(self, without: Withdrawals) -> Withdrawals:
        """The same withdrawals, under the new ids."""
        donors = [self.ids.get(donor, donor) for donor in without.donors]
        arcs = [(self.ids.get(donor, donor), candidate) for donor, candidate in without.arcs]
        return Withdrawals(without.candidates, donors, arcs)

    def exchange(self, exchange: Exchange) -> Exchange:
        """The same exchange, under the new ids."""
        donors = tuple(self.ids.get(donor, donor) for donor in exchange.donors)
        return Exchange(exchange.kind, donors, exchange.candidates)


def donors_in(without: Withdrawals, exchanges: Iterable[Exchange] = ()) -> set[str]:
    """The donors whom some withdrawals and exchanges name."""
    givers = {donor for exchange in exchanges for donor in exchange.donors}
    return {*without.donors, *(donor for donor, _ in without.arcs), *givers}


def marks_of(pool: Pool, donors: Collection[str] | None = None) -> list[DonorMarks]:
    """The marks of some donors of a sheet's pool and of the others in their pairs, or of all."""
    if pool.origin.sheet is None:
        return []
    pairs = [None if row == ALTRUIST else pool.candidates.ids[row] for row in pool.paired_with]
    own = dict(zip(pool.donors.ids, pairs, strict=True))
    wanted = set(pairs) if donors is None else {own[each] for each in donors if each in own}
    rows = [row for row, pair in enumerate(pairs) if pair in wanted]
    people = pool.donors.take(rows)
    columns = cells(people.attributes)
    unnamed = pool.origin.sheet.unnamed_donors
    marks = []
    for position, donor in enumerate(people.ids):
        values = {name: each[position] for name, each in columns.items()}
        values = {name: value for name, value in values.items() if value is not None}
        kept: dict[str, str | float] = {
            name: _hashed(value)
            for name, value in values.items()
            if identity.is_identifying(name) or name in identity.LASTING
        }
        if "age" in values:
            kept["age"] = float(values.pop("age"))
        kept["all"] = _hashed(sorted(values.items()))
        # A pool from an earlier release does not say whose ids were made up, so any may have been.
        named = unnamed is not None and donor not in unnamed
        marks.append(DonorMarks(donor, own[donor], named, kept))
    return marks


def renaming(before: Collection[DonorMarks], pool: Pool, donors: Collection[str]) -> Renaming:
    """How some donors of an earlier run, with the marks that it kept, are called in a pool."""
    result = Renaming()
    sheet = pool.origin.sheet
    if sheet is None or not donors:
        return result
    now = _by_pair(marks_of(pool))
    stated = {each.id for marks in now.values() for each in marks if each.named}
    for pair, marks in _by_pair(before).items():
        if marks != now.get(pair) and any(each.id in donors for each in marks):
            known = {each.id: each for each in marks if each.id not in stated}
            earlier_ids = {each.id for each in marks}
            rows = [row for row in now.get(pair, ()) if not (row.named and row.id in earlier_ids)]
            _match(known, rows, pool, result)

    # A result without marks can vouch only for the one donor of a pair, under the pair's own id.
    marked = {each.id for each in before}
    for pair, marks in now.items():
        unnamed = [each.id for each in marks if each.id in (sheet.unnamed_donors or ())]
        for donor in set(donors) - marked if unnamed else ():
            may_be_theirs = donor == pair or donor.startswith(f"{pair or 'altruist'}-")
            if may_be_theirs and unnamed != [donor]:
                result.doubtful.add(donor)
    return result


def _match(
    known: Mapping[str, DonorMarks], rows: list[DonorMarks], pool: Pool, result: Renaming
) -> None:
    """Add what follows for the donors of one pair whom their ids do not settle."""
    if all(each.named for each in (*known.values(), *rows)):
        return
    try:
        found = identity.match_donors(
            {donor: each.values for donor, each in known.items()}, [row.values for row in rows]
        )
    except identity.DoubtError:
        result.doubtful |= known.keys()
        return
    result.ids |= {donor: row.id for donor, row in zip(found, rows, strict=True) if donor}
    for donor in known.keys() - set(found):
        if donor in pool.donors.rows:  # they are away, and someone else has their id
            result.ids[donor] = f"{donor} ({known[donor].values['all']})"


def _by_pair(marks: Iterable[DonorMarks]) -> dict[str | None, list[DonorMarks]]:
    pairs: dict[str | None, list[DonorMarks]] = {}
    for each in marks:
        pairs.setdefault(each.candidate, []).append(each)
    return pairs


def _hashed(value: object) -> str:
    text = " ".join(str(value).casefold().split())
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:_DIGITS]
