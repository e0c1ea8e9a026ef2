"""The WHO's tables of HLA alleles and their antigens, as IPD-IMGT/HLA publishes them.

Each release has three files, whose fields stand between semicolons, below some lines of comment:

- ``rel_dna_ser.txt``: gene; allele; its certain, possible and assumed antigens; the experts'
  exceptions; and from 2026 the antigen that its sequence predicts. 0 is a null allele, ? none.
- ``rel_ser_ser.txt``: locus; antigen; its splits; the antigens that are associated with it.
- ``hla_nom_p.txt``: gene; some alleles; their P group, if there are several of them.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from organswap.files import read_text
from organswap.files.content import StrPath, read_start
from organswap.files.errors import InputError, quoted
from organswap.rules.hla.table import GENES, Allele, allele_name, group_antigen, group_name

Key = tuple[str, int, int]
"""An allele's gene and its first two fields."""

SEROLOGY = "rel_dna_ser.txt"
SPLITS = "rel_ser_ser.txt"
P_GROUPS = "hla_nom_p.txt"

_ALLELE = r"\d+(?::\d+)*[A-Z]?"
_ANTIGENS = r"(?:(?:\d+|\?)(?:/(?:\d+|\?))*)?"
_LINES = {
    SEROLOGY: re.compile(rf"\w+\*;{_ALLELE}(?:;{_ANTIGENS}){{3,}}"),
    SPLITS: re.compile(rf"\w+;\d+(?:;{_ANTIGENS}){{2}}"),
    P_GROUPS: re.compile(rf"\w+\*;{_ALLELE}(?:/{_ALLELE})*;(?:\d+(?::\d+)*P)?"),
}
_CERTAIN, _POSSIBLE, _ASSUMED, _EXPERTS, _PREDICTED = range(5)
"""The fields of ``rel_dna_ser.txt`` that follow the allele."""
_OLD_VARIANTS = {
    *("A203", "A210", "A2403", "B703", "B2708", "B3901", "B3902", "B4005", "B5102", "B5103"),
    *("DR103", "DR1403", "DR1404"),
}
"""The only antigens whose numbers had more than two digits before 2026."""


@dataclass(frozen=True, repr=False)
class HlaTables:
    """What one release of the WHO's tables says of each allele.

    Attributes:
        release: Its name, such as ``IPD-IMGT/HLA 3.58.0``.
        alleles: The antigens of each expressed allele, named to two fields.
    """

    release: str
    alleles: Mapping[str, Allele]

    def __repr__(self) -> str:
        return f"HlaTables({self.release!r}: {len(self.alleles):,} alleles)"


class WhoFile(NamedTuple):
    """One of the three files: which it is, its release, and the fields of each line."""

    kind: str
    release: str
    rows: list[list[str]]


def who_kind(path: StrPath) -> str | None:
    """Which of the three files this is, by its first line or else by its first row."""
    start = read_start(path).replace(b"\x00", b"").decode("ascii", errors="ignore")
    if named := re.match(r"\W*file: *([\w.]+)", start):
        return named[1] if named[1] in _LINES else None
    rows = [line.strip() for line in start.splitlines() if line.strip() and line[0] != "#"]
    return next((kind for kind, form in _LINES.items() if rows and form.fullmatch(rows[0])), None)


def read_who_file(path: StrPath, kind: str) -> WhoFile:
    """The rows of one file. Any line that is not as the WHO writes it is an error."""
    release = ""
    rows = []
    for number, line in enumerate(read_text(path).splitlines(), start=1):
        line = line.strip()
        if line.startswith("#"):
            if stated := re.match(r"# *version: *([^;]*)", line):
                release = stated[1].strip()
        elif _LINES[kind].fullmatch(line):
            rows.append(line.split(";"))
        elif line:
            cause = f"{quoted(line)} is not a line of {kind}; the file is cut off or was altered"
            raise InputError(cause, path, f"line {number}")
    if not rows:
        raise InputError(f"{kind} has no rows", path)
    return WhoFile(kind, release, rows)


def relations(rows: Iterable[list[str]]) -> tuple[dict[str, set[str]], dict[str, set[str]]]:
    """The splits of each antigen, and its associated antigens, from ``rel_ser_ser.txt``."""
    splits: dict[str, set[str]] = {}
    associated: dict[str, set[str]] = {}
    for locus, broad, *lists in rows:
        for part, listed in zip((splits, associated), lists, strict=True):
            if listed and locus in GENES.values():
                part[locus + broad] = {locus + number for number in listed.split("/")}
    return splits, associated


def who_alleles(files: Mapping[str, WhoFile], common: Collection[Key] = ()) -> dict[Key, Allele]:
    """Each expressed allele's antigens. DPB1 is left out unless the P groups are given.

    Where the WHO only assumes a broad antigen for a ``common`` allele, its P group settles which
    split it is, as laboratories do: DQB1*03:19 is DQ7.
    """
    splits, associated = relations(files[SPLITS].rows) if SPLITS in files else ({}, {})
    parents = {_four_digits(each): above for above, below in associated.items() for each in below}
    heads = p_groups(files[P_GROUPS].rows) if P_GROUPS in files else {}
    rows = by_protein([gene + name, *rest] for gene, name, *rest in files[SEROLOGY].rows)
    stated = {key: _Stated(key, own, parents) for key, own in rows.items()}
    alleles = {}
    for key, own in stated.items():
        head = heads.get(key, key)
        if key[0] != "DPB1":
            alleles[key] = own.allele(stated.get(head, own), splits, key in common)
        elif heads:
            p_group = allele_name(group_name(*head[:2]), head[2]) + "P"
            alleles[key] = Allele((p_group,), since_2026=tuple(sorted(own.since_2026)))
    return alleles


def p_groups(rows: Iterable[list[str]]) -> dict[Key, Key]:
    """For each allele that is in a P group, the allele after which the group is named."""
    return {
        key_of(gene + member): key_of(gene + group)
        for gene, members, group in rows
        if group
        for member in members.split("/")
    }


def by_protein(rows: Iterable[list[str]]) -> dict[Key, list[list[str]]]:
    """The rows of each protein: those of its normally expressed alleles, if it has any."""
    normal: dict[Key, list[list[str]]] = defaultdict(list)
    unusual: dict[Key, list[list[str]]] = defaultdict(list)
    for name, *rest in rows:
        if name.partition("*")[0] in GENES and not name.endswith("N"):
            (normal if name[-1].isdigit() else unusual)[key_of(name)].append(rest)
    return {**unusual, **normal}


def key_of(name: str) -> Key:
    """The gene and the first two fields of an allele's name."""
    gene, _, fields = name.partition("*")
    group, protein = [*re.findall(r"\d+", fields), 1][:2]  # MICA*001 has one field
    return gene, int(group), int(protein)


def name_of_key(key: Key) -> str:
    """An allele's name to two fields."""
    return allele_name(group_name(*key[:2]), key[2])


class _Stated:
    """The antigens that the rows of one protein give it, field by field."""

    def __init__(self, key: Key, rows: list[list[str]], parents: Mapping[str, str]) -> None:
        self._key = key
        self._parents = parents
        self.since_2026: set[str] = set()
        self.fields: list[set[str]] = [set() for _ in range(_PREDICTED + 1)]
        for row in {tuple(row) for row in rows}:
            for field, numbers in zip(self.fields, row, strict=False):
                for number in set(numbers.split("/")) - {"", "0", "?"}:
                    field.update(self._antigens(number))

    def _antigens(self, number: str) -> list[str]:
        """The antigens of before 2026 that a number stands for. A newer name is noted."""
        gene = self._key[0]
        if gene in ("DPB1", "DPA1"):
            self.since_2026.add(f"{gene[:3]}{number:0>2}")
        if gene in ("DPB1", "DPA1", "DQA1", "MICA"):
            return []
        locus = "DR" if gene.startswith("DR") else GENES[gene]
        plain = f"{locus}{int(number)}"
        if len(number) == 4 and (number[0] == "0" or plain not in _OLD_VARIANTS):
            self.since_2026.add(locus + number)
        if len(number) <= 2 or plain in _OLD_VARIANTS:
            return [plain]
        return [self._parents.get(locus + number, f"{locus}{int(number[:-2])}")]

    def allele(self, head: _Stated, splits: Mapping[str, set[str]], settle: bool) -> Allele:
        """The facts, given those of the allele after which its P group is named."""
        antigens = self.fields[_CERTAIN] | self.fields[_POSSIBLE]
        is_assumed = not antigens
        antigens = antigens or self.fields[_ASSUMED] or {group_antigen(*self._key[:2])}
        # An antibody cannot tell it from the alleles that have the same binding domain.
        covered = antigens.union(*(splits.get(each, ()) for each in antigens))
        shared = head.fields[_CERTAIN] or head.fields[_ASSUMED] or {group_antigen(*head._key[:2])}
        if covered.isdisjoint(shared) and head is not self:
            antigens = antigens | shared
        elif settle and is_assumed and head.fields[_CERTAIN] and shared <= covered - antigens:
            antigens = shared
        return Allele(
            antigens=tuple(sorted(antigens)),
            counted_as=tuple(sorted(self.fields[_PREDICTED] - antigens)),
            resembles=tuple(sorted(self.fields[_EXPERTS] - antigens)),
            since_2026=tuple(sorted(self.since_2026)),
        )


def _four_digits(antigen: str) -> str:
    """``A0203`` for ``A203``."""
    return re.sub(r"(?<!\d)(\d{3})$", r"0\1", antigen)
