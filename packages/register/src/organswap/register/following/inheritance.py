"""What a run takes over from the one before: withdrawals, also into a new sheet, and locks."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from organswap.pool import Clearing, Exchange, InputError, Pool, Withdrawals
from organswap.pool.arguments import id_pairs, one_id, several
from organswap.pool.keeping import Step
from organswap.pool.withdrawals import donors_named


@dataclass(frozen=True)
class Inheritance:
    """An earlier run's withdrawals: in force, waiting for absent people to return, or lifted."""

    inherited: Withdrawals
    dormant: Withdrawals
    reinstated: Withdrawals


def inherit(earlier: Clearing, pool: Pool, reinstate: object) -> Inheritance:
    """Carry withdrawals over to a pool, less those that ``reinstate`` names."""
    standing = earlier.without | (earlier.changes.dormant if earlier.changes else Withdrawals())
    reinstated = Withdrawals()
    for named in several(reinstate):
        reinstated |= _reinstated(standing, pool, named)
    standing -= reinstated
    inherited = in_force(standing, pool)
    return Inheritance(inherited, standing - inherited, reinstated)


def in_force(standing: Withdrawals, pool: Pool) -> Withdrawals:
    """Those of another pool's withdrawals that bear on this one."""
    arcs = [arc for failed in standing.arcs for arc in _as_named_now(failed, pool)]
    return Withdrawals(standing.candidates, standing.donors, arcs).within(pool)


def _as_named_now(failed: Step, pool: Pool) -> list[Step]:
    """A failed arc from whoever its donor may be now.

    A sheet without donors' ids calls a pair's only donor P, and two donors P-1 and P-2. When that
    numbering changes, doubt counts against the arc.
    """
    donor, candidate = failed
    pair = re.sub(r"-\d+$", "", donor) if donor not in pool.candidates.rows else donor
    if donor in pool.donors.rows or pair not in pool.candidates.rows:
        return [failed]
    row = pool.candidates.rows[pair]
    own = [each for each, its in zip(pool.donors.ids, pool.paired_with, strict=True) if its == row]
    pattern = re.escape(pair) + (r"-\d+" if pair == donor else "")
    return [(each, candidate) for each in own if re.fullmatch(pattern, each)] or [failed]


def _reinstated(standing: Withdrawals, pool: Pool, named: object) -> Withdrawals:
    if len(several(named)) == 1:
        person = one_id(named, "each of reinstate")
        what = f"{person!r} is not withdrawn"
        found = Withdrawals({person} & {*standing.candidates}, {person} & {*standing.donors})
    else:
        ((giver, candidate),) = id_pairs([named], "reinstate")
        what = f"no arc from {giver!r} to {candidate!r} has failed"
        donors = donors_named(pool, giver) if giver in pool.candidates.rows else [giver]
        wanted = {(donor, candidate) for donor in donors}
        found = Withdrawals(
            arcs=[arc for arc in standing.arcs if wanted & {arc, *_as_named_now(arc, pool)}]
        )
    if not found:
        raise InputError(f"there is nothing to reinstate: {what} in the earlier run")
    return found


def exchanges_with(
    people: Iterable[str], exchanges: Sequence[Exchange], fault: str
) -> list[Exchange]:
    """The exchange of each person: a candidate, or else a donor. ``fault`` ends the refusal."""
    of_donors = {donor: each for each in exchanges for donor in each.donors}
    known = of_donors | {candidate: each for each in exchanges for candidate in each.candidates}
    for person in (people := list(people)):
        if person not in known:
            raise InputError(f"{person!r} {fault}; name one of the exchange's candidates")
    return list(dict.fromkeys(known[person] for person in people))
