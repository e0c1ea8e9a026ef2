"""One HLA name: an antigen, a group of alleles or an allele, however it is spelt."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from organswap.rules.hla.table import (
    GENES,
    ONE_ANTIGEN,
    Allele,
    group_antigen,
    group_name,
    table,
)

PREFIXES = {
    **{gene: gene for gene in GENES},
    **{"AW": "A", "BW": "B", "CW": "C", "DR": "DRB1", "DRW": "DRB1", "DRB": "DRB1"},
    **{"DQ": "DQB1", "DQW": "DQB1", "DQB": "DQB1", "DQA": "DQA1"},
    **{"DP": "DPB1", "DPW": "DPB1", "DPB": "DPB1", "DPA": "DPA1"},
}
"""The gene that each beginning of a name stands for."""
PUBLIC_EPITOPES = ("Bw4", "Bw6")
SECOND_DR_ANTIGENS = ("DR51", "DR52", "DR53")
# Before 2010, a group's hundredth allele and those after it went on in a spare group.
_OVERFLOW = {("A", 92): 2, ("B", 95): 15}


class Name(NamedTuple):
    """An HLA name.

    Attributes:
        text: Its standard spelling.
        antigen: The antigen itself, or the one after which the allele's group is named.
        group: The group of alleles, as in ``A*02``; empty for a serological antigen.
        protein: The allele's second field, if it is given.
        expressed: False for a null allele, and for an antigen that is said to be absent or unknown.
    """

    text: str
    antigen: str
    group: str = ""
    protein: int | None = None
    expressed: bool = True

    @property
    def locus(self) -> str:
        """The locus of its antigen."""
        return locus_of(self.antigen)

    @property
    def facts(self) -> Allele | None:
        """What the table says of the allele, if this is one that it has."""
        return None if self.protein is None else table().group(self.group).get(self.protein)

    @property
    def known(self) -> bool:
        """Whether the table has the antigen, or the allele's group."""
        return bool(table().group(self.group)) or self.antigen in table().antigens

    @property
    def is_gap(self) -> bool:
        """Whether this only says that an antigen of the locus is not known."""
        return self.antigen.endswith("?")

    @property
    def common(self) -> bool:
        """Whether this is a common or well-documented allele."""
        return self.protein in table().common(self.group)


def locus_of(antigen: str) -> str:
    """``DR`` for ``DR15``. DR51, DR52 and DR53 have a gene each, and so are their own loci."""
    return antigen if antigen in SECOND_DR_ANTIGENS else antigen.rstrip("0123456789?")


def antigen_named(antigen: str, present: bool = True) -> Name:
    """An antigen, or the statement that someone lacks it."""
    return Name(antigen if present else f"{antigen}(neg)", antigen, expressed=present)


def untyped(locus: str) -> Name:
    """The statement that one antigen of a locus, or both, is not known."""
    return Name(f"{locus}?", f"{locus}?", expressed=False)


@lru_cache(maxsize=1 << 14)
def name_of(gene: str, starred: bool, fields: tuple[str, ...], suffix: str) -> Name | None:
    """The name that some parts spell, or ``None`` if they spell none.

    Args:
        gene: One of ``GENES``.
        starred: Whether an asterisk marks the name as an allele's.
        fields: What stands between the colons: numbers, and perhaps a code of letters at the end.
        suffix: The letter that follows, for the allele's expression or its G or P group.
    """
    first = fields[0]
    if len(fields) == 1 and len(first) > 2 and gene != "MICA":
        return _without_colons(gene, starred, first, suffix)
    number = int(first)
    antigen = group_antigen(gene, number)
    if gene in ONE_ANTIGEN and antigen == f"DR{number}":
        return antigen_named(antigen)
    if fields[1:] or starred or gene in ONE_ANTIGEN:
        allele = _allele(gene, fields, suffix)
        if table().group(allele.group) or (fields[1:] and (gene == "DPB1" or suffix == "N")):
            return allele
        if fields[1:] or gene in ONE_ANTIGEN:
            return None
    if antigen == "DR52" and suffix in ("A", "B", "C"):  # its cellular subtypes
        return antigen_named(antigen)
    if suffix:
        return None
    if gene == "B" and number in (4, 6):  # these numbers were never given to B antigens
        return antigen_named(f"Bw{number}")
    return Name(antigen, antigen, group_name(gene, number) if gene == "DPB1" else "")


def _allele(gene: str, fields: tuple[str, ...], suffix: str) -> Name:
    number = int(fields[0])
    group = group_name(gene, number)
    rest = [f"{int(field):02}" if field.isdigit() else field for field in fields[1:]]
    protein = int(rest[0]) if rest and rest[0].isdigit() else None
    text = ":".join([group, *rest]) + suffix
    return Name(text, group_antigen(gene, number), group, protein, expressed=suffix != "N")


def _without_colons(gene: str, starred: bool, digits: str, suffix: str) -> Name | None:
    """An associated antigen (A2403), an allele's old name (A*0201), or a late DPB1 group."""
    antigen = group_antigen(gene, int(digits))
    if not (starred or suffix or gene in ONE_ANTIGEN) and antigen in table().antigens:
        return antigen_named(antigen)
    padded = digits.zfill(4)
    group, protein = int(padded[:2]), int(padded[2:4])
    if (gene, group) in _OVERFLOW:
        group, protein = _OVERFLOW[gene, group], protein + 100
    later = [padded[start : start + 2] for start in range(4, len(padded), 2)]
    old = _allele(gene, (str(group), str(protein), *later), suffix)
    if gene == "DPB1" and not old.common and digits[0] != "0":
        # DP401 is DPB1*04:01, but DP104 is DPB1*104.
        late = _allele(gene, (digits,), suffix)
        if table().group(late.group):
            return late
    if table().group(old.group) or suffix == "N":
        return old
    return None if starred or suffix or gene in ONE_ANTIGEN else antigen_named(antigen)
