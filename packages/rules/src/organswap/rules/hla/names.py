"""One HLA name: an antigen, a group of alleles or an allele, however it is spelt."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from organswap.rules.hla.table import (
    GENES,
    ONE_ANTIGEN,
    Allele,
    allele_name,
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
        since_2026: The antigen of 2026 that has the same spelling, if there may be one. The name
            then stands for that as well.
        exact: What the WHO's own tables add to the bundled facts, if they were given.
    """

    text: str
    antigen: str
    group: str = ""
    protein: int | None = None
    expressed: bool = True
    since_2026: str = ""
    exact: Allele | None = None

    @property
    def locus(self) -> str:
        """The locus of its antigen."""
        return locus_of(self.antigen)

    @property
    def key(self) -> str:
        """The allele to two fields, or else the group."""
        return self.group if self.protein is None else allele_name(self.group, self.protein)

    @property
    def facts(self) -> Allele | None:
        """What is known of this very allele, if anything is."""
        if self.exact or self.protein is None:
            return self.exact
        return table().listed.get(self.group, {}).get(self.protein)

    @property
    def known(self) -> bool:
        """Whether there is such an antigen, or such a group of alleles."""
        if self.exact or table().has_group(self.group):
            return True
        if self.locus == "MICA":
            return table().has_group(group_name("MICA", int(self.antigen[4:].strip("?") or 0)))
        return self.antigen in table().antigens

    @property
    def is_gap(self) -> bool:
        """Whether this only says that an antigen of the locus is not known."""
        return self.antigen.endswith("?")

    @property
    def common(self) -> bool:
        """Whether this is a common or well-documented allele."""
        return self.protein in table().common.get(self.group, ())

    @property
    def is_rare(self) -> bool:
        """Whether this is an allele, or a DPB1 group, whose own antigen is not known."""
        if self.facts or not self.expressed or self.locus == "MICA":
            return False
        return self.protein is not None or (self.locus == "DP" and self.group not in table().groups)


@lru_cache(maxsize=1 << 12)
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
def readings_of(
    prefix: str, starred: bool, fields: tuple[str, ...], suffix: str
) -> tuple[Name, ...]:
    """Each name that a prefix and some fields may spell. Where there are two, both count.

    In DPB13 and DRB103, the first digit may end the gene's name or begin the number.
    """
    first, *later = fields
    readings = []
    longer = prefix + first[0]
    may_end_gene = longer in GENES and len(first) > 1 and not starred
    if not may_end_gene or len(first) <= 4:
        name = name_of(PREFIXES[prefix], starred, fields, suffix)
        if not (starred or later or suffix):
            name = _since_2026(prefix, first, name)
        readings.append(name)
    if may_end_gene:
        is_plain = any(name and name.known for name in readings)
        # After the gene's name come the two digits of a group, or the four of an allele.
        if len(first) % 2 or not is_plain:
            other = name_of(longer, False, (first[1:], *later), suffix)
            if other and other.known:
                readings = [*readings, other] if is_plain else [other]
    return tuple(name for name in readings if name)


@lru_cache(maxsize=1 << 14)
def name_of(gene: str, starred: bool, fields: tuple[str, ...], suffix: str) -> Name | None:
    """The name that some parts spelt before 2026, or ``None`` if they spell none.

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
        if table().has_group(allele.group) or (fields[1:] and (gene == "DPB1" or suffix == "N")):
            return allele
        # No group is numbered as a broad antigen is, but DRB1*02:XX is written for DR2.
        if allele.protein is not None or gene in ONE_ANTIGEN:
            return None
    if antigen == "DR52" and suffix in ("A", "B", "C"):  # its cellular subtypes
        return antigen_named(antigen)
    if suffix:
        return None
    if gene == "B" and number in (4, 6):  # these numbers were never given to B antigens
        return antigen_named(f"Bw{number}")
    return Name(antigen, antigen, group_name(gene, number) if gene == "DPB1" else "")


def _since_2026(prefix: str, digits: str, older: Name | None) -> Name | None:
    """A name with the meaning that its spelling has had since 2026, beside its older one."""
    locus = GENES[PREFIXES[prefix]]
    if prefix in ("DPB", "DPA"):
        newer = f"{prefix}{int(digits):0{2 if int(digits) < 100 else 4}}"
        if newer not in table().since_2026:
            return older
    elif locus in ("A", "B", "Cw", "DR") and len(digits) in (3, 4):
        newer = f"{locus}{digits:0>4}"
    else:
        return older
    if newer[:4] in SECOND_DR_ANTIGENS and newer in table().since_2026:
        return Name(newer, newer[:4], since_2026=newer)
    if older is None or not older.known:
        return older
    return older._replace(text=newer if older.group else older.text, since_2026=newer)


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
    group = int(padded[:2])
    protein = int(padded[2:4])
    if (gene, group) in _OVERFLOW:
        group = _OVERFLOW[gene, group]
        protein += 100
    later = [padded[start : start + 2] for start in range(4, len(padded), 2)]
    old = _allele(gene, (str(group), str(protein), *later), suffix)
    if gene == "DPB1" and not old.common and digits[0] != "0":
        # DP401 is DPB1*04:01, but DP104 is DPB1*104.
        late = _allele(gene, (digits,), suffix)
        if table().has_group(late.group):
            return late
    if table().has_group(old.group) or suffix == "N":
        return old
    return None if starred or suffix or gene in ONE_ANTIGEN else antigen_named(antigen)
