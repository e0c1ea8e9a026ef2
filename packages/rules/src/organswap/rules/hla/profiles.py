"""One person's whole typing, or their whole list of unacceptable antigens."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple, TypeVar

from organswap.files.errors import InputError, quoted
from organswap.pool.people import People
from organswap.rules.hla.cells import names_in
from organswap.rules.hla.meanings import antigens_of, carried, linked, ruled_out
from organswap.rules.hla.names import PUBLIC_EPITOPES, SECOND_DR_ANTIGENS, Name
from organswap.rules.rule import texts

Read = TypeVar("Read")
_REMEMBERED = 1 << 15
"""Texts whose reading is kept: the rule, its notices and its reasons each ask for the same ones."""


class Typing(NamedTuple):
    """A person's HLA.

    Attributes:
        names: What the typing lists.
        typed: Whether it names any real antigen or allele.
        antigens: Every antigen that they may have.
        sources: The name from which each of those follows.
        checks: What ``needs`` may ask for: the loci that are typed, and Bw4 and Bw6 if known.
    """

    names: tuple[Name, ...]
    typed: bool
    antigens: frozenset[str]
    sources: dict[str, Name]
    checks: frozenset[str]


class Antibodies(NamedTuple):
    """A candidate's unacceptable antigens.

    Attributes:
        names: What the list holds.
        ruled_out: Every antigen that a donor must not have.
    """

    names: tuple[Name, ...]
    ruled_out: frozenset[str]


def typings(people: People) -> list[Typing]:
    """Each person's attribute ``hla``. Raises ``InputError`` for one that cannot be read."""
    return list(_read(people, "hla", _typing))


def antibodies(people: People) -> list[Antibodies]:
    """Each person's attribute ``unacceptable``. Raises ``InputError`` as ``typings`` does."""
    return list(_read(people, "unacceptable", _antibodies))


def needs(unacceptable: Name) -> str:
    """What a typing must have among its ``checks`` for an unacceptable name to be checked."""
    return unacceptable.antigen if unacceptable.locus == "Bw" else unacceptable.locus


def conflicts(typing: Typing, listed: Antibodies) -> Iterator[str]:
    """Each unacceptable name that a donor has or may have, and what in their typing says so."""
    for name in listed.names:
        hits = ruled_out(name) & typing.antigens
        for source in sorted({typing.sources[antigen] for antigen in hits}, key=lambda s: s.text):
            has = f"{name.text} is unacceptable, and the donor has {source.text}"
            yield has + _how(source, name, hits)


def _how(source: Name, unacceptable: Name, hits: frozenset[str]) -> str:
    own = antigens_of(source)
    if source.text == unacceptable.text:
        return ""
    if source.locus != unacceptable.locus:
        sure = not carried(source).issuperset(PUBLIC_EPITOPES)
        verb = "comes with" if source.locus == "DR" else "carries" if sure else "may carry"
        return f", which {verb} {unacceptable.antigen}"
    shared = min(hits & carried(source), key=lambda antigen: (antigen not in own, antigen))
    if source.locus == "DP":
        return f", which {'is' if source.facts else 'may be'} in the group {shared}"
    if shared == source.text:
        return f", which counts as {unacceptable.text}"
    return f", which {'is' if own == (shared,) else 'may be'} {shared}"


def _read(people: People, attribute: str, read: Callable[[str], Read]) -> Iterator[Read]:
    for person, text in zip(people.ids, texts(people, attribute).tolist(), strict=True):
        try:
            if not isinstance(text, str):
                raise InputError(f"it must be text, not {quoted(text)}")
            yield read(text)
        except InputError as error:
            raise InputError(f"{attribute} of {quoted(person)}: {error.cause}") from None


@lru_cache(maxsize=_REMEMBERED)
def _typing(text: str) -> Typing:
    names = tuple(names_in(text))
    expressed = [name for name in names if name.expressed]
    absent = {name.antigen for name in names if not (name.expressed or name.group)}
    sources: dict[str, Name] = {}
    for name in expressed:
        found = carried(name)
        if found.issuperset(PUBLIC_EPITOPES) and not absent.issuperset(PUBLIC_EPITOPES):
            found -= absent.intersection(PUBLIC_EPITOPES)  # settles a doubt, and nothing more
        for antigen in found:
            if antigen not in sources or antigen in antigens_of(name):
                sources[antigen] = name

    # A null allele accounts for one haplotype only: with DR4 and DR7, the other has DR53.
    nulls = Counter(name.antigen for name in names if name.group and not name.expressed)
    for name in names:
        for second in linked(name) - absent:
            nulls[second] -= 1
            if nulls[second] < 0:
                sources.setdefault(second, name)

    typed = any(name.group or (name.known and name.expressed) for name in names)
    checks = {needs(name) for name in names if name.known or name.group}
    checks -= {name.locus for name in names if name.is_gap}
    if "B" in checks:
        checks.update(PUBLIC_EPITOPES)
    if "DR" in checks:
        checks.update(SECOND_DR_ANTIGENS)
    return Typing(names, typed, frozenset(sources), sources, frozenset(checks))


@lru_cache(maxsize=_REMEMBERED)
def _antibodies(text: str) -> Antibodies:
    names = tuple(dict.fromkeys(names_in(text, antibodies=True)))
    return Antibodies(names, frozenset[str]().union(*map(ruled_out, names)))
