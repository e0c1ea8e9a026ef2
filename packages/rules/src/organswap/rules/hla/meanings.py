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
UNKNOWN_DP = "an unknown DP"
"""What a DPB1 allele carries whose P group is not known. Every antibody to DP rules it out."""
SOME_DP = "some DP"
"""What every DP name carries. An antibody to an allele whose P group is not known rules it out."""


def antigens_of(name: Name) -> tuple[str, ...]:
    """The antigens that a name is best said to be. More than one means that it is not known."""
    if name.facts:
        return name.facts.antigens
    if name.locus == "DP":
        return table().groups.get(name.group, Allele((name.antigen,))).antigens
    return ("B15", "B70") if name.group == "B*15" else (name.antigen,)


@lru_cache(maxsize=1 << 14)
def carried(name: Name) -> frozenset[str]:
    """Every antigen that an expressed name may be, Bw4 and Bw6 included."""
    found = _carried_before_2026(name)
    if name.since_2026:
        found.add(name.since_2026)
        found |= _of_any(name, table().since_2026.get(name.since_2026, ()))
    return frozenset(found)


@lru_cache(maxsize=1 << 14)
def linked(name: Name) -> frozenset[str]:
    """Those of DR51, DR52 and DR53 that come with a DRB1 name."""
    own = _splits((name.antigen, *_possible(name))) if name.locus == "DR" else set()
    return frozenset(second for second, firsts in _LINKED.items() if own & firsts)


@lru_cache(maxsize=1 << 14)
def ruled_out(name: Name) -> frozenset[str]:
    """The antigens that an unacceptable name rules out. An allele stands for its whole antigen."""
    if name.antigen in PUBLIC_EPITOPES:
        return frozenset({name.antigen})
    antigens = set(_possible(name))
    if any(antigen in table().associated.get(name.antigen, ()) for antigen in antigens):
        antigens.add(name.antigen)  # A*02:03 is an A2 as much as A*02:01 is
    found = set(filter(None, [name.since_2026]))
    for antigen in antigens:
        found |= table().narrower(antigen) | table().ruled_out.get(antigen, frozenset())
    if name.locus == "DP":
        found.add(SOME_DP if _is_unknown_dp(name) else UNKNOWN_DP)
    return frozenset(found)


def _carried_before_2026(name: Name) -> set[str]:
    if name.locus == "DP":
        if _is_unknown_dp(name):
            return {name.antigen, UNKNOWN_DP, SOME_DP}
        facts = name.facts or table().groups.get(name.group, Allele())
        return {*antigens_of(name), *facts.since_2026, SOME_DP}
    if name.facts:
        return _of_allele(name.facts) | _splits(name.facts.resembles)
    if name.is_rare and name.group in table().groups:
        group = table().groups[name.group]
        found = _of_allele(group) | _splits(group.resembles)
        return found.union(*map(_epitopes, group.antigens))
    found = table().narrower(name.antigen) | _epitopes(name.antigen)
    if name.antigen == "B15":  # often written for B*15
        found |= table().narrower("B70")
    return found | _of_any(name, table().common.get(name.group, {}).values())


def _of_any(name: Name, alleles: Iterable[Allele]) -> set[str]:
    """The antigens of the alleles that a name may be."""
    # An allele that is known only by a broader antigen says nothing against the name's own.
    vaguer = set(table().broader(name.antigen)[1:])
    found: set[str] = set()
    for facts in alleles:
        found |= _of_allele(facts._replace(antigens=tuple(set(facts.antigens) - vaguer)))
    return found


def _possible(name: Name) -> tuple[str, ...]:
    """A name's antigens. A rare allele may be any that its group can be."""
    if name.is_rare and name.group in table().groups:
        return table().groups[name.group].antigens
    return antigens_of(name)


def _is_unknown_dp(name: Name) -> bool:
    """Whether a name is of an allele whose P group is not known. A mere DP7 is of none at all."""
    is_allele = name.known or name.protein is not None
    return is_allele and not name.facts and name.group not in table().groups


def _of_allele(facts: Allele) -> set[str]:
    found = _splits((*facts.antigens, *facts.counted_as)) | {*facts.epitopes, *facts.since_2026}
    for antigen in facts.antigens:
        found |= _stated_epitopes(antigen) if facts.epitopes else _epitopes(antigen)
    return found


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
    group = table().groups.get(f"B*{antigen[1:]:0>2}", Allele())  # B46, B73 and B83
    return set(group.epitopes or PUBLIC_EPITOPES)
