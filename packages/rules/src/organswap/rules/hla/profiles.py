"""One person's whole typing, or their whole list of antibodies, and where the two meet."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple, TypeVar

from organswap.files.errors import InputError, quoted
from organswap.pool.people import People
from organswap.rules.hla.cells import Antibody, antibodies_in, names_in, strongest
from organswap.rules.hla.meanings import (
    SOME_DP,
    UNKNOWN_DP,
    antigens_of,
    carried,
    linked,
    ruled_out,
)
from organswap.rules.hla.names import PUBLIC_EPITOPES, SECOND_DR_ANTIGENS, Name
from organswap.rules.hla.table import Allele
from organswap.rules.rule import texts

Read = TypeVar("Read")
Exact = frozenset[tuple[str, str]]
"""Some alleles by name, each with its packed facts from the WHO's own tables."""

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

    def reacts(self, names: tuple[Name, ...]) -> bool:
        """Whether they may have what an antibody is against: one name, or both of two chains.

        If they have one of the chains and are not typed for the other, they may have both.
        """
        has = [not self.antigens.isdisjoint(ruled_out(name)) for name in names]
        lacks = (
            not hit and needs(name) in self.checks for name, hit in zip(names, has, strict=True)
        )
        return any(has) and not any(lacks)


class Antibodies(NamedTuple):
    """A candidate's antibodies.

    Attributes:
        listed: Each antibody. It has two names only where a pair of chains counts as one.
        names: Every name in them.
        ruled_out: Every antigen that an antibody with one name is against.
        chains: The names of the others.
    """

    listed: tuple[Antibody, ...]
    names: tuple[Name, ...]
    ruled_out: frozenset[str]
    chains: frozenset[tuple[Name, ...]]


def typings(people: People, exact: Exact = frozenset()) -> list[Typing]:
    """Each person's attribute ``hla``. Raises ``InputError`` for one that cannot be read."""
    return list(_read(people, "hla", lambda text: _typing(text, exact)))


def antibodies(
    people: People,
    exact: Exact = frozenset(),
    paired_chains: bool = False,
    attribute: str = "unacceptable",
) -> list[Antibodies]:
    """The antibodies in an attribute of each person. Raises ``InputError`` as ``typings`` does."""
    return list(_read(people, attribute, lambda text: _antibodies(text, exact, paired_chains)))


def needs(unacceptable: Name) -> str:
    """What a typing must have among its ``checks`` for an unacceptable name to be checked."""
    return unacceptable.antigen if unacceptable.locus == "Bw" else unacceptable.locus


def conflicts(typing: Typing, listed: Antibodies) -> Iterator[str]:
    """Each unacceptable name that a donor has or may have, and what in their typing says so."""
    for antibody in listed.listed:
        if typing.reacts(antibody.names):
            yield f"{antibody.text} is unacceptable, and {why_it_reacts(typing, antibody)}"


def why_it_reacts(typing: Typing, antibody: Antibody) -> str:
    """A clause that says what in a donor's typing an antibody is against."""
    parts = []
    for name in antibody.names:
        hits = ruled_out(name) & typing.antigens
        sources = {typing.sources[antigen].text: typing.sources[antigen] for antigen in hits}
        parts += [text + _how(sources[text], name, hits) for text in sorted(sources)]
        if not hits:
            parts.append(f"no typing for {name.locus}")
    return "the donor has " + " and ".join(parts)


def _how(source: Name, unacceptable: Name, hits: frozenset[str]) -> str:
    own = antigens_of(source)
    if source.text == unacceptable.text:
        return ""
    if source.locus != unacceptable.locus:
        sure = not carried(source).issuperset(PUBLIC_EPITOPES) and not source.is_rare
        verb = "comes with" if source.locus == "DR" else "carries" if sure else "may carry"
        return f", which {verb} {unacceptable.antigen}"
    common = (hits & carried(source)) - {SOME_DP, UNKNOWN_DP}
    if not common:
        return ", which may be in the same P group"
    shared = min(common, key=lambda antigen: (antigen not in own, antigen))
    if source.locus == "DP":
        return f", which {'is' if source.facts else 'may be'} in the group {shared}"
    if shared == source.text:
        return f", which counts as {unacceptable.text}"
    return f", which {'is' if own == (shared,) and not source.is_rare else 'may be'} {shared}"


def _read(people: People, attribute: str, read: Callable[[str], Read]) -> Iterator[Read]:
    for person, text in zip(people.ids, texts(people, attribute).tolist(), strict=True):
        try:
            if not isinstance(text, str):
                raise InputError(f"it must be text, not {quoted(text)}")
            yield read(text)
        except InputError as error:
            raise InputError(f"{attribute} of {quoted(person)}: {error.cause}") from None


@lru_cache(maxsize=8)
def _by_name(exact: Exact) -> dict[str, str]:
    return dict(exact)


@lru_cache(maxsize=1 << 14)
def _with_facts(name: Name, exact: Exact) -> Name:
    packed = _by_name(exact).get(name.key) if name.expressed else None
    return name if packed is None else name._replace(exact=Allele.unpacked(packed))


@lru_cache(maxsize=_REMEMBERED)
def _typing(text: str, exact: Exact) -> Typing:
    names = tuple(_with_facts(name, exact) if exact else name for name in names_in(text))
    expressed = [name for name in names if name.expressed]
    absent = {name.antigen for name in names if not (name.expressed or name.group)}
    sources: dict[str, Name] = {}
    for name in expressed:
        found = carried(name)
        if found.issuperset(PUBLIC_EPITOPES) and not absent.issuperset(PUBLIC_EPITOPES):
            found -= absent.intersection(PUBLIC_EPITOPES)  # settles a doubt, and nothing more
        own = antigens_of(name)
        for antigen in found:
            if antigen not in sources or antigen in own:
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
def _antibodies(text: str, exact: Exact, paired_chains: bool) -> Antibodies:
    found = []
    for names, mfi in antibodies_in(text):
        if exact:
            names = tuple(_with_facts(name, exact) for name in names)
        if paired_chains or len(names) == 1:
            found.append(Antibody(names, mfi))
        else:
            found += [Antibody((name,), mfi) for name in names]
    listed = tuple(strongest(found))
    singles = [each.names[0] for each in listed if len(each.names) == 1]
    return Antibodies(
        listed,
        names=tuple(dict.fromkeys(name for each in listed for name in each.names)),
        ruled_out=frozenset[str]().union(*map(ruled_out, singles)),
        chains=frozenset(each.names for each in listed if len(each.names) > 1),
    )
