"""What a name in a typing may put on the donor's cells, and what an antibody rules out.

Both are sets of antigens, so a crossmatch is positive where they meet. DP has no serology to speak
of, and its P groups take the place of antigens.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import lru_cache

from organswap.rules.hla.names import PUBLIC_EPITOPES, Name
from organswap.rules.hla.table import Allele, table

_WITH_BW4 = frozenset({"A23", "A24", "A2403", "A25", "A32"})
"""The A antigens that carry Bw4, which OPTN's table leaves out."""
_LINKED = {
    "DR51": frozenset({"DR15", "DR16"}),
    "DR52": frozenset({"DR17", "DR18", "DR11", "DR12", "DR13", "DR14", "DR1403", "DR1404"}),
    "DR53": frozenset({"DR4", "DR7", "DR9"}),
}
"""The DR antigens whose haplotypes nearly always carry a second DR gene."""


def antigens_of(name: Name) -> tuple[str, ...]:
    """The antigens that a name is best said to be. More than one means that it is not known."""
    if name.locus == "DP":
        alleles = [name.facts] if name.facts else [*table().group(name.group).values()]
        return tuple({each.antigens[0]: None for each in alleles}) or (name.antigen,)
    if name.facts:
        return name.facts.antigens
    return ("B15", "B70") if name.group == "B*15" else (name.antigen,)


@lru_cache(maxsize=1 << 14)
def carried(name: Name) -> frozenset[str]:
    """Every antigen that an expressed name may be, Bw4 and Bw6 included."""
    if name.locus == "DP":
        return frozenset(antigens_of(name))
    if name.facts:
        return frozenset(_of_allele(name.facts) | _splits(name.facts.resembles))
    found = table().narrower(name.antigen) | _epitopes(name.antigen)
    if name.antigen == "B15":  # often written for B*15
        found |= table().narrower("B70")
    # An allele that is known only by a broader antigen says nothing against its group's.
    vaguer = set(table().broader(name.antigen)[1:])
    for facts in _common_alleles(name.group):
        found |= _of_allele(facts._replace(antigens=tuple(set(facts.antigens) - vaguer)))
    return frozenset(found)


@lru_cache(maxsize=1 << 14)
def linked(name: Name) -> frozenset[str]:
    """Those of DR51, DR52 and DR53 that come with a DRB1 name."""
    own = _splits((name.antigen, *antigens_of(name))) if name.locus == "DR" else set()
    return frozenset(second for second, firsts in _LINKED.items() if own & firsts)


@lru_cache(maxsize=1 << 14)
def ruled_out(name: Name) -> frozenset[str]:
    """The antigens that an unacceptable name rules out. An allele stands for its whole antigen."""
    if name.antigen in PUBLIC_EPITOPES:
        return frozenset({name.antigen})
    antigens = set(antigens_of(name))
    if any(antigen in table().associated.get(name.antigen, ()) for antigen in antigens):
        antigens.add(name.antigen)  # A*02:03 is an A2 as much as A*02:01 is
    found: set[str] = set()
    for antigen in antigens:
        found |= table().narrower(antigen) | table().ruled_out.get(antigen, frozenset())
    return frozenset(found)


def _of_allele(facts: Allele) -> set[str]:
    found = _splits((*facts.antigens, *facts.counted_as)) | set(facts.epitopes)
    for antigen in facts.antigens:
        found |= _stated_epitopes(antigen) if facts.epitopes else _epitopes(antigen)
    return found


def _common_alleles(group: str) -> list[Allele]:
    return [table().group(group)[protein] for protein in table().common(group)]


def _splits(antigens: Iterable[str]) -> set[str]:
    return {split for each in antigens for split in table().narrower(each, variants=False)}


def _stated_epitopes(antigen: str) -> set[str]:
    stated = {epitope for epitope in PUBLIC_EPITOPES if antigen in table().ruled_out[epitope]}
    return stated | ({"Bw4"} if antigen in _WITH_BW4 else set())


def _epitopes(antigen: str) -> set[str]:
    """Bw4, Bw6 or both: those of the antigen's splits, or else of its nearest relatives."""
    found = {epitope for split in _splits([antigen]) for epitope in _stated_epitopes(split)}
    if found or not antigen.startswith("B") or antigen in PUBLIC_EPITOPES:
        return found
    if above := table().broader(antigen)[1:]:
        return _epitopes(above[0])
    alleles = table().group(f"B*{antigen[1:]:0>2}").values()  # B46, B73 and B83
    return {epitope for facts in alleles for epitope in facts.epitopes} or set(PUBLIC_EPITOPES)
