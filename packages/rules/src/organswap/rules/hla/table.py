"""The everyday facts about HLA that are bundled. ``bundling`` writes them.

They are the antigens and their splits, the antigens of the common alleles, and the antigens that
each group of alleles can be. Any other allele is known only from the WHO's own files: see ``who``.
"""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

FILE = Path(__file__).with_name("everyday.json")
GENES = {
    "A": "A",
    "B": "B",
    "C": "Cw",
    "DRB1": "DR",
    "DQB1": "DQ",
    "DPB1": "DP",
    "DQA1": "DQA",
    "DPA1": "DPA",
    "DRB3": "DR52",
    "DRB4": "DR53",
    "DRB5": "DR51",
    "MICA": "MICA",
}
"""Each gene's locus, which begins the names of its antigens."""
ONE_ANTIGEN = ("DRB3", "DRB4", "DRB5")
"""The genes whose alleles all have the same antigen."""


class Allele(NamedTuple):
    """What is known of an expressed allele, named to two fields, or of all those of a group.

    Attributes:
        antigens: Its antigens by the WHO and by OPTN. For DPB1, its P group.
        counted_as: Further antigens under which OPTN, or the nomenclature of 2026, counts it.
        resembles: The further antigens that the WHO's experts give it.
        epitopes: Bw4 or Bw6, where OPTN says which.
        since_2026: Its antigen in the nomenclature of 2026, where that has a name of the new
            kind, such as B1501 or DPB03. More than one means that it is not known which.
    """

    antigens: tuple[str, ...] = ()
    counted_as: tuple[str, ...] = ()
    resembles: tuple[str, ...] = ()
    epitopes: tuple[str, ...] = ()
    since_2026: tuple[str, ...] = ()

    def packed(self) -> str:
        """The facts as one short text, with a bar between the fields."""
        return "|".join(" ".join(names) for names in self).rstrip("|")

    @classmethod
    def unpacked(cls, text: str) -> Allele:
        """The facts that ``packed`` wrote."""
        return cls(*(tuple(names.split()) for names in text.split("|")))


def merged(alleles: Iterable[Allele]) -> Allele:
    """Whatever any of some alleles is."""
    by_field = zip(Allele(), *alleles, strict=True)
    return Allele(*(tuple(sorted({name for names in each for name in names})) for each in by_field))


class Table:
    """The bundled facts.

    Attributes:
        release: The release of IPD-IMGT/HLA that they come from.
        antigens: Every antigen that had a name before 2026.
        splits: The splits of each broad antigen.
        associated: The variants that are associated with an antigen, as A203 is with A2.
        ruled_out: The donor antigens that OPTN rules out for an unacceptable one.
        groups: For a group such as ``A*02``, whatever any of its alleles is.
        common: The common alleles of each group, by their second field.
        listed: The same, with the few rare alleles that OPTN counts otherwise than the WHO.
        since_2026: The common alleles of each antigen whose name is of the new kind.
    """

    def __init__(self, facts: dict[str, Any]) -> None:
        self.release: str = facts["release"]
        self.antigens = frozenset(facts["antigens"].split())
        self.splits = _sets(facts["splits"])
        self.associated = _sets(facts["associated"])
        self.ruled_out = _sets(facts["ruled_out"])
        self.groups = {group: Allele.unpacked(text) for group, text in facts["groups"].items()}
        self.common = _by_group(facts["common"])
        self.listed = _by_group(facts["common"] | facts["exceptions"])
        self.since_2026: dict[str, list[Allele]] = {}
        for alleles in self.common.values():
            for allele in alleles.values():
                for antigen in allele.since_2026:
                    self.since_2026.setdefault(antigen, []).append(allele)
        self._numbered = {
            group_name(gene, number)
            for gene, runs in facts["numbered_groups"].items()
            for number in _numbers(runs)
        }
        self._broader = {
            narrow: broad
            for part in (self.splits, self.associated)
            for broad, narrower in part.items()
            for narrow in narrower
        }

    def has_group(self, group: str) -> bool:
        """Whether there is such a group of alleles, even if nothing more is known of it."""
        return group in self.groups or group in self._numbered

    def broader(self, antigen: str) -> list[str]:
        """The antigen, then each that it is a split or a variant of."""
        above = self._broader.get(antigen)
        return [antigen, *(self.broader(above) if above else ())]

    def narrower(self, antigen: str, variants: bool = True) -> set[str]:
        """The antigen with its splits and, unless told otherwise, their associated variants."""
        below = [*self.splits.get(antigen, ())]
        if variants:
            below += self.associated.get(antigen, ())
        return {antigen}.union(*(self.narrower(each, variants) for each in below))


@cache
def table() -> Table:
    """The bundled facts, read at their first use."""
    return Table(json.loads(FILE.read_text(encoding="utf-8")))


def group_name(gene: str, number: int) -> str:
    """``A*02`` for the second group of alleles of gene A."""
    return f"{gene}*{number:0{3 if gene == 'MICA' else 2}}"


def allele_name(group: str, protein: int) -> str:
    """``A*02:01`` for the first protein of the group ``A*02``."""
    return f"{group}:{protein:02}"


def group_antigen(gene: str, number: int) -> str:
    """The antigen after which a group of alleles is named."""
    return GENES[gene] if gene in ONE_ANTIGEN else f"{GENES[gene]}{number}"


def _sets(lists: dict[str, str]) -> dict[str, frozenset[str]]:
    return {antigen: frozenset(others.split()) for antigen, others in lists.items()}


def _by_group(alleles: dict[str, str]) -> dict[str, dict[int, Allele]]:
    groups: dict[str, dict[int, Allele]] = defaultdict(dict)
    for name, text in alleles.items():
        group, _, protein = name.partition(":")
        groups[group][int(protein)] = Allele.unpacked(text)
    return dict(groups)


def _numbers(runs: str) -> list[int]:
    """1, 2, 3 and 7 for ``1-3 7``."""
    ends = (run.split("-") for run in runs.split())
    return [number for end in ends for number in range(int(end[0]), int(end[-1]) + 1)]
