"""What a release of the WHO's tables adds to the bundled facts, for the names that a pool has."""

from __future__ import annotations

from collections.abc import Iterable

from organswap.rules.hla.names import Name
from organswap.rules.hla.table import Allele, allele_name, merged, table
from organswap.rules.hla.who import HlaTables

_PROTEINS_OF_A_DP_GROUP = range(1, 10)
"""The second fields that are looked for, where a DPB1 name gives only its first."""


def exact_alleles(tables: HlaTables, names: Iterable[Name]) -> dict[str, str]:
    """The packed facts of each of some alleles about which the tables say more, by its name."""
    found = {}
    for name in names:
        if name.expressed and (name.facts or name.is_rare):
            facts = _exact(tables, name)
            if facts and facts != name.facts:
                found[name.key] = facts.packed()
    return dict(sorted(found.items()))


def _exact(tables: HlaTables, name: Name) -> Allele | None:
    keys = [name.key]
    if name.protein is None:
        keys = [allele_name(name.group, protein) for protein in _PROTEINS_OF_A_DP_GROUP]
    stated = [tables.alleles[key] for key in keys if key in tables.alleles]
    if not stated:
        return None
    facts = merged(stated)
    if bundled := name.facts:
        # A release may add to what a common allele counts as, and takes nothing away.
        known = {each for antigen in bundled.antigens for each in table().broader(antigen)}
        known.update(bundled.counted_as)
        added = (tuple(each for each in names if each not in known) for names in facts)
        return merged([bundled, Allele(*added)])
    # The WHO gives no Bw4 or Bw6, so the allele may have either that its group can have.
    group = table().groups.get(name.group, Allele())
    since_2026 = facts.since_2026 or _since_2026(name, facts, group)
    return facts._replace(epitopes=group.epitopes, since_2026=since_2026)


def _since_2026(name: Name, facts: Allele, group: Allele) -> tuple[str, ...]:
    """The antigens of 2026 that a rare allele may be, where the release is from before then."""
    if name.locus != "DP":
        own = {each for antigen in facts.antigens for each in table().narrower(antigen)}
        return tuple(
            antigen
            for antigen in group.since_2026
            if any(not own.isdisjoint(each.antigens) for each in table().since_2026[antigen])
        )
    of_dp = {each: alleles for each, alleles in table().since_2026.items() if each[:3] == "DPB"}
    of_p_group = [
        antigen
        for antigen, alleles in of_dp.items()
        if any(allele.antigens == facts.antigens for allele in alleles)
    ]
    return tuple(sorted(of_p_group or of_dp))
