"""Finding the run that another follows: a stored clearing, or a result file."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from organswap.files.errors import located, quoted
from organswap.pool import Clearing, InputError, Pool
from organswap.pool.answers import ENTRIES, DonorMarks
from organswap.pool.arguments import expect, wrong_type
from organswap.pool.details import check_details
from organswap.register.following.donors import marks_of

if TYPE_CHECKING:
    from organswap.store import Database

_LATEST = ("latest", "last")


@dataclass(frozen=True)
class EarlierRun:
    """A clearing for another to follow, with what is known of its pool.

    Attributes:
        clearing: The clearing.
        source: What reports call it, such as ``clearing 2 of pool june``.
        candidates: The ids of all its pool's candidates. With them, the next run says who joined
            and who left.
        rules: The descriptions of the rules that made its pool's arcs. With them, the next run
            says if its own pool was made by others.
        donor_marks: What tells its pool's donors apart, beyond what the clearing keeps of that.
        is_same_pool: Whether its pool is the very one that is to be cleared now.
    """

    clearing: Clearing
    source: str = "the earlier run"
    candidates: Sequence[str] | None = None
    rules: Sequence[str] | None = None
    donor_marks: Sequence[DonorMarks] = ()
    is_same_pool: bool = False


def read_earlier(
    reference: str | int | PathLike[str],
    database: Database | None = None,
    pool_name: str | None = None,
) -> EarlierRun:
    """Find an earlier run, as ``--after`` does.

    Args:
        reference: A file that ``organswap clear --json`` printed; a stored pool's name, for its
            latest clearing; ``NAME:N``, for its clearing N; or a number or ``latest``, for a
            clearing of the pool ``pool_name``.
        database: Where the clearings are stored. Default: the default database.
        pool_name: The stored pool that is to be cleared now, if it is stored.

    Returns:
        The run, to give to ``clear_run`` as ``after``.

    Raises:
        InputError: If there is no such clearing, or the file is not a result.
    """
    if not isinstance(reference, str | int | PathLike):
        raise wrong_type("reference", "a clearing's number, a pool's name or a file", reference)
    text = str(reference).strip() if not isinstance(reference, PathLike) else str(reference)
    is_number = text.isdecimal()
    if isinstance(reference, PathLike) or (not is_number and Path(text).is_file()):
        return _in_file(text)

    from organswap.store import Database

    database = Database() if database is None else expect(database, Database, "database")
    name, _, number = text.rpartition(":")
    if is_number and pool_name is not None:
        return _stored(database, pool_name, int(text), pool_name)
    if database.has_pool(text):
        return _stored(database, text, None, pool_name)
    if text.lower() in _LATEST and pool_name is not None:
        return _stored(database, pool_name, None, pool_name)
    if name and (number.isdecimal() or number.lower() in _LATEST):
        return _stored(database, name, int(number) if number.isdecimal() else None, pool_name)
    if is_number or text.lower() in _LATEST:
        raise InputError(
            f"a file has no clearings of its own, so say whose clearing to follow, as in "
            f"NAME:{text}, or give a file that `clear --json` printed"
        )
    raise InputError(
        f"there is no result file and no stored pool called {quoted(text)}; the run to follow is "
        "a clearing's number, a stored pool's NAME or NAME:N, or a file that `clear --json` printed"
    )


def rule_descriptions(pool: Pool) -> list[str]:
    """The rules that made a pool's arcs, in words."""
    return [rule.description for rule in pool.origin.rules]


def _stored(database: Database, name: str, number: int | None, now: str | None) -> EarlierRun:
    with database.reading():
        clearing = database.load_clearing(name, number)
        number = number or database.clearing_numbers(name)[-1]
        pool = database.load_people(name)
    source = f"clearing {number} of pool {name}"
    rules = rule_descriptions(pool)
    return EarlierRun(
        clearing, source, list(pool.candidates.ids), rules, marks_of(pool), name == now
    )


def _in_file(path: str) -> EarlierRun:
    from organswap.formats import read_clearing

    stated = read_clearing(path)
    with located(path):
        check_details(stated.clearing.details, ENTRIES)
    clearing, candidates = stated.clearing, None
    if stated.unmatched is not None:
        candidates = [
            *clearing.matching.candidates,
            *stated.unmatched,
            *clearing.without.candidates,
        ]
    return EarlierRun(clearing, f"the result in {Path(path).name}", candidates, stated.rules)
