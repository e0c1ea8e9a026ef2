"""How each name in a pool's typings and antibodies is understood, for a laboratory to check."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache

from organswap.pool.arguments import expect
from organswap.pool.pool import Pool
from organswap.rules.antibodies import crossmatch_rule, every_antibody
from organswap.rules.crossmatch import antibodies_by, typings_by
from organswap.rules.hla.cells import Antibody
from organswap.rules.hla.meanings import (
    SOME_DP,
    UNKNOWN_DP,
    antigens_of,
    carried,
    linked,
    ruled_out,
)
from organswap.rules.hla.names import PUBLIC_EPITOPES, Name
from organswap.rules.hla.profiles import Typing
from organswap.rules.hla.table import table


@dataclass(frozen=True)
class HlaReading:
    """One name in someone's typing, or one of a candidate's antibodies.

    Attributes:
        role: ``candidate`` or ``donor``.
        person: Their id.
        kind: ``typing`` or ``antibody``.
        name: The name in its standard spelling.
        meaning: What it is taken to be, or to be against, in words.
        mfi: An antibody's strength, if that is known.
        unacceptable: Whether an antibody rules donors out; ``None`` for a typing.
    """

    role: str
    person: str
    kind: str
    name: str
    meaning: str
    mfi: float | None = None
    unacceptable: bool | None = None


def hla_readings(pool: Pool) -> list[HlaReading]:
    """How everyone's typing and antibodies are understood.

    Args:
        pool: The pool.

    Returns:
        Each candidate's typing and antibodies, then each donor's typing.

    Raises:
        InputError: Someone's typing or antibodies cannot be read.
    """
    rule = crossmatch_rule(expect(pool, Pool, "pool", "read a file with read_pool"))
    people = zip(
        pool.candidates.ids,
        typings_by(rule, pool.candidates),
        every_antibody(rule, pool.candidates),
        antibodies_by(rule, pool.candidates),
        strict=True,
    )
    found: list[HlaReading] = []
    for person, typing, listed, refused in people:
        found += _of_typing("candidate", person, typing)
        unacceptable = {each.names for each in refused.listed}
        for each in listed:
            about = (each.text, _against(each), each.mfi, each.names in unacceptable)
            found.append(HlaReading("candidate", person, "antibody", *about))
    for person, typing in zip(pool.donors.ids, typings_by(rule, pool.donors), strict=True):
        found += _of_typing("donor", person, typing)
    return found


def _of_typing(role: str, person: str, typing: Typing) -> Iterator[HlaReading]:
    for name in typing.names:
        yield HlaReading(role, person, "typing", name.text, _meaning(name, typing))


def _meaning(name: Name, typing: Typing) -> str:
    if name.is_gap:
        return f"an antigen at {name.locus} is not known"
    if not name.expressed:
        return "not expressed" if name.group else f"has no {name.antigen}"
    if UNKNOWN_DP in carried(name):
        return "a rare allele, which may be any DP"
    own = antigens_of(name)
    parts = ["a rare allele" if name.is_rare else " or ".join(own)]
    # A statement elsewhere in the typing may have settled a doubt.
    possible = carried(name) & typing.antigens
    others = {each for each in possible if each in table().antigens} - {*PUBLIC_EPITOPES}
    if further := _listed(others if name.is_rare else others - set(own)):
        parts.append(f"may count as {further}")
    if name.facts and len(name.facts.since_2026) == 1:
        parts.append(f"{name.facts.since_2026[0]} since 2026")
    if epitopes := sorted(possible.intersection(PUBLIC_EPITOPES) - set(own)):
        parts.append(f"carries {' or '.join(epitopes)}")
    if seconds := _listed(linked(name) & typing.antigens):
        parts.append(f"comes with {seconds}")
    return "; ".join(parts)


def _against(antibody: Antibody) -> str:
    return "against " + " together with ".join(map(_ruled_out, antibody.names))


@lru_cache(maxsize=1 << 12)
def _ruled_out(name: Name) -> str:
    antigens = ruled_out(name)
    if SOME_DP in antigens:
        return "any DP, as the allele is rare"
    return _listed(antigens - {UNKNOWN_DP})


def _listed(antigens: Iterable[str]) -> str:
    """Some antigens in the order of their numbers."""
    return ", ".join(
        sorted(antigens, key=lambda each: re.sub(r"\d+", lambda n: n[0].zfill(4), each))
    )
