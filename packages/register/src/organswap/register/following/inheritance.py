"""What a run takes over from the one before: withdrawals, exchanges and locks, in today's terms."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from organswap.files.errors import setting
from organswap.pool import Exchange, InputError, Notice, Pool, Withdrawals
from organswap.pool.answers import DonorMarks
from organswap.pool.arguments import id_pairs, ids, one_id, several
from organswap.pool.bridges import with_bridges
from organswap.pool.withdrawals import donors_named
from organswap.register.following.donors import Renaming, donors_in, renaming
from organswap.register.following.earlier import EarlierRun
from organswap.register.following.progress import progress_of


@dataclass(frozen=True)
class Inheritance:
    """An earlier run, as it bears on a new pool, with each donor under their id in that pool.

    Attributes:
        pool: The new pool, with its bridge donors.
        inherited: The withdrawals that are in force.
        dormant: Those that wait for absent people to return.
        reinstated: Those that were lifted.
        exchanges: The earlier exchanges. Of one that has begun, this is the rest.
        locked: Those of them that were locked, and are not unlocked now.
        newly_locked: Those that are locked now.
        bridges: The bridge donors.
        absent: The marks of the donors who are not in the new pool.
        notices: What there is to say of bridge donors.
    """

    pool: Pool
    inherited: Withdrawals
    dormant: Withdrawals
    reinstated: Withdrawals
    exchanges: tuple[Exchange, ...]
    locked: tuple[Exchange, ...]
    newly_locked: tuple[Exchange, ...]
    bridges: tuple[str, ...]
    absent: tuple[DonorMarks, ...]
    notices: tuple[Notice, ...]


def inherit(
    earlier: EarlierRun, pool: Pool, reinstate: object, lock: object, unlock: object
) -> Inheritance:
    """Carry a run over to a pool. It is refused if a withdrawal or a lock is in doubt."""
    before = earlier.clearing
    standing = before.without | (before.changes.dormant if before.changes else Withdrawals())
    marks = {each.id: each for each in (*before.donor_marks, *earlier.donor_marks)}.values()
    names = Renaming()
    if not earlier.is_same_pool:
        names = renaming(marks, pool, donors_in(standing, before.matching.exchanges))
    standing = names.withdrawals(standing)
    reinstated = Withdrawals()
    for named in several(reinstate):
        reinstated |= _reinstated(standing, pool, named)
    standing -= reinstated

    exchanges = [names.exchange(each) for each in before.matching.exchanges]
    locked = [names.exchange(each) for each in before.locked]
    freed = exchanges_with(ids(unlock, "unlock"), locked, "is in no locked exchange")
    new = exchanges_with(ids(lock, "lock"), exchanges, "is in no exchange of the earlier run")
    held = [each for each in locked if each not in freed]
    if doubtful := sorted(names.doubtful & donors_in(standing, [*held, *new])):
        raise InputError(
            f"it cannot be told who donor {doubtful[0]!r} of {earlier.source} is now, as the "
            "donors have no ids of their own. Give the sheet a column donor, with the ids that "
            f"they had then; or lift what was recorded of them, with {setting('reinstate')} or "
            f"{setting('unlock')}"
        )

    bridges = before.changes.bridges if before.changes else ()
    progress = progress_of(exchanges, [*held, *new], bridges, pool)
    pool = with_bridges(pool, progress.bridges)
    inherited = standing.within(pool)
    renamed = [replace(each, id=names.ids.get(each.id, each.id)) for each in marks]
    return Inheritance(
        pool,
        inherited,
        standing - inherited,
        reinstated,
        exchanges=tuple(progress.rest.get(each, each) for each in exchanges),
        locked=tuple(progress.rest.get(each, each) for each in held),
        newly_locked=tuple(progress.rest.get(each, each) for each in new),
        bridges=tuple(progress.bridges),
        absent=tuple(each for each in renamed if each.id not in pool.donors.rows),
        notices=tuple(progress.notices),
    )


def _reinstated(standing: Withdrawals, pool: Pool, named: object) -> Withdrawals:
    if len(several(named)) == 1:
        person = one_id(named, "each of reinstate")
        what = f"{person!r} is not withdrawn"
        found = Withdrawals({person} & {*standing.candidates}, {person} & {*standing.donors})
    else:
        ((giver, candidate),) = id_pairs([named], "reinstate")
        what = f"no arc from {giver!r} to {candidate!r} has failed"
        donors = donors_named(pool, giver) if giver in pool.candidates.rows else [giver]
        wanted = {(donor, candidate) for donor in (*donors, giver)}
        found = Withdrawals(arcs=[arc for arc in standing.arcs if arc in wanted])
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
