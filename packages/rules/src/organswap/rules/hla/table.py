"""The bundled facts about HLA antigens and alleles. ``rebuild`` writes them."""

from __future__ import annotations

import json
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

FILE = Path(__file__).with_name("table.json")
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
    """What is known of an expressed allele, named to two fields.

    Attributes:
        antigens: Its antigens by the WHO and by OPTN. For DPB1, its P group.
        counted_as: What OPTN counts it as, if it has no serological antigen.
        resembles: The further antigens that the WHO's experts give it.
        epitopes: Bw4 or Bw6, where OPTN says which.
    """

    antigens: tuple[str, ...]
    counted_as: tuple[str, ...]
    resembles: tuple[str, ...]
    epitopes: tuple[str, ...]


class Table:
    """The bundled facts.

    Attributes:
        release: The release of IPD-IMGT/HLA that they come from.
        antigens: Every antigen that has a name.
        splits: The splits of each broad antigen.
        associated: The variants that are associated with an antigen, as A203 is with A2.
        ruled_out: The donor antigens that OPTN rules out for an unacceptable one.
    """

    def __init__(self, facts: dict[str, Any]) -> None:
        self.release: str = facts["release"]
        self.antigens = frozenset(facts["antigens"].split())
        self.splits, self.associated, self.ruled_out = (
            {antigen: frozenset(others.split()) for antigen, others in facts[part].items()}
            for part in ("splits", "associated", "ruled_out")
        )
        self._broader = {
            narrow: broad
            for part in (self.splits, self.associated)
            for broad, narrower in part.items()
            for narrow in narrower
        }
        self._groups: dict[str, dict[str, str]] = facts["alleles"]
        self._common: dict[str, str] = facts["common"]
        self._unpacked: dict[str, dict[int, Allele]] = {}

    def group(self, group: str) -> dict[int, Allele]:
        """The expressed alleles of a group such as ``A*02``, by their second field."""
        if group not in self._unpacked:
            self._unpacked[group] = {
                protein: Allele(*(tuple(part.split()) for part in facts.split("|")))
                for facts, proteins in self._groups.get(group, {}).items()
                for protein in _numbers(proteins)
            }
        return self._unpacked[group]

    def common(self, group: str) -> list[int]:
        """The second fields of a group's common and well-documented alleles."""
        return _numbers(self._common.get(group, ""))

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
    """The bundled table, read at its first use."""
    return Table(json.loads(FILE.read_text(encoding="utf-8")))


def group_name(gene: str, number: int) -> str:
    """``A*02`` for the second group of alleles of gene A."""
    return f"{gene}*{number:0{3 if gene == 'MICA' else 2}}"


def group_antigen(gene: str, number: int) -> str:
    """The antigen after which a group of alleles is named."""
    return GENES[gene] if gene in ONE_ANTIGEN else f"{GENES[gene]}{number}"


def _numbers(runs: str) -> list[int]:
    """1, 2, 3 and 7 for ``1-3 7``."""
    ends = (run.split("-") for run in runs.split())
    return [number for end in ends for number in range(int(end[0]), int(end[-1]) + 1)]
