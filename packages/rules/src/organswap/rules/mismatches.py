"""How many of a donor's HLA-A, -B and -DR antigens a candidate lacks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.pool.pool import Pool
from organswap.rules.antibodies import crossmatch_rule
from organswap.rules.crossmatch import typings_by
from organswap.rules.ends import ends
from organswap.rules.hla.meanings import antigens_of
from organswap.rules.hla.names import Name
from organswap.rules.hla.profiles import Typing
from organswap.rules.hla.table import table
from organswap.rules.rule import Rows

Counts = NDArray[np.int8]
UNKNOWN = -1
_UK_LEVELS = np.array([[2, 2, 3], [3, 3, 4], [4, 4, 4]], dtype=np.int8)
"""NHS Blood and Transplant's levels, by mismatches at DR and then at B. Level 1 has none at all."""


@dataclass(frozen=True, eq=False)
class Mismatches:
    """The HLA mismatches of each of some arcs. A value is -1 where a typing is missing.

    Attributes:
        a: How many of the donor's A antigens the candidate lacks: 0, 1 or 2.
        b: The same at B.
        dr: The same at DR.
        total: Their sum, from 0 to 6.
        uk_level: The UK's level, from 1 (the best) to 4, for which broad antigens are compared.
    """

    a: Counts
    b: Counts
    dr: Counts
    total: Counts
    uk_level: Counts


def hla_mismatches(pool: Pool, donor_rows: ArrayLike, candidate_rows: ArrayLike) -> Mismatches:
    """The mismatches of each donor with the candidate in the same position, from their ``hla``.

    An antigen is matched by itself, its broad antigen and its splits. A donor with one antigen at
    a locus is taken to be homozygous, and has at most one mismatch there.

    Args:
        pool: The pool.
        donor_rows: One donor or many. Text is an id, and a whole number is a row.
        candidate_rows: Candidates likewise. The two broadcast, as NumPy's arrays do.

    Returns:
        The counts and the UK's level.

    Raises:
        InputError: Someone is not in the pool, or a typing cannot be read.
    """
    rows = ends(pool, donor_rows, candidate_rows)
    if "hla" not in pool.donors or "hla" not in pool.candidates:
        return Mismatches(*np.full((5, len(rows[0])), UNKNOWN, dtype=np.int8))
    rule = crossmatch_rule(pool)
    people = typings_by(rule, pool.donors), typings_by(rule, pool.candidates)
    (a, b, dr), (broad_a, broad_b, broad_dr) = (
        [_count(*people, *rows, locus, broad) for locus in ("A", "B", "DR")]
        for broad in (False, True)
    )
    total, level = a + b + dr, _UK_LEVELS[broad_dr, broad_b]
    level[broad_a + broad_b + broad_dr == 0] = 1
    untyped = (a < 0) | (b < 0) | (dr < 0)
    total[untyped] = level[untyped] = UNKNOWN
    return Mismatches(a, b, dr, total, level)


def _count(
    donors: list[Typing],
    candidates: list[Typing],
    donor_rows: Rows,
    candidate_rows: Rows,
    locus: str,
    broad: bool,
) -> Counts:
    """Counted once for each two typings of the locus that differ, of which there are few."""
    kinds: dict[frozenset[str], int] = {}
    (givers, giver), (takers, taker) = (
        _distinct(people, locus, broad, kinds) for people in (donors, candidates)
    )
    alike = np.array([[bool(one & other) for other in kinds] for one in kinds], dtype=np.float32)
    has, owns = (np.zeros((len(each), len(kinds)), np.float32) for each in (givers, takers))
    for matrix, distinct in ((has, givers), (owns, takers)):
        for row, members in enumerate(distinct):
            matrix[row, list(members or ())] = 1
    lacks = (alike.reshape(len(kinds), len(kinds)) @ owns.T) == 0
    counts: Counts = np.minimum(has @ lacks, 2).astype(np.int8)
    counts[[each is None for each in givers]] = UNKNOWN
    counts[:, [each is None for each in takers]] = UNKNOWN
    return counts[giver[donor_rows], taker[candidate_rows]]


def _distinct(
    people: list[Typing], locus: str, broad: bool, kinds: dict[frozenset[str], int]
) -> tuple[list[frozenset[int] | None], Rows]:
    """The different typings of a locus, as numbers in ``kinds``, and which each person has."""
    seen: dict[frozenset[int] | None, int] = {}
    which = []
    for typing in people:
        names = (name for name in typing.names if name.locus == locus and name.expressed)
        own = frozenset(kinds.setdefault(_kind(name, broad), len(kinds)) for name in names)
        which.append(seen.setdefault(own if locus in typing.checks else None, len(seen)))
    return list(seen), np.array(which, dtype=np.int32)


@lru_cache(maxsize=1 << 14)
def _kind(name: Name, broad: bool) -> frozenset[str]:
    """The antigens that a name may be, or the broadest above them."""
    if broad:
        return frozenset(table().broader(antigen)[-1] for antigen in antigens_of(name))
    # An associated variant, such as A203, matches its antigen.
    variant_of = {
        variant: antigen for antigen, variants in table().associated.items() for variant in variants
    }
    antigens = (variant_of.get(antigen, antigen) for antigen in antigens_of(name))
    return frozenset(split for antigen in antigens for split in table().narrower(antigen))
