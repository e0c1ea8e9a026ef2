"""Rebuilds the bundled table: ``python -m organswap.rules.hla.rebuild FOLDER``.

The folder holds the WHO's ``rel_dna_ser.txt``, ``rel_ser_ser.txt`` and ``hla_nom_p.txt``, OPTN's
``UNOS_conversion_table.csv`` and ``UNOS_UA_ag_equivalencies.csv``, and the catalogue ``CWD2.csv``.
"""

from __future__ import annotations

import csv
import json
import re
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from pathlib import Path
from typing import Any

from organswap.files.errors import InputError
from organswap.rules.hla.table import FILE, GENES, group_antigen, group_name

Key = tuple[str, int, int]
"""An allele's gene and its first two fields."""

_SOURCES = (
    "WHO Nomenclature Committee for Factors of the HLA System, in IPD-IMGT/HLA (Barker et al. "
    "2023): rel_dna_ser.txt, rel_ser_ser.txt, hla_nom_p.txt",
    "OPTN's antigen equivalences and conversion table of 2019, as copied in "
    "lgragert/virtual-crossmatch",
    "Common and well-documented alleles, catalogue 2.0, as copied in nmdp-bioinformatics/py-ard",
)
_NO_SEROLOGY = ("DPB1", "DQA1", "DPA1", "MICA")


def facts_in(folder: Path) -> dict[str, Any]:
    """What the bundled table holds.

    Args:
        folder: Where the reference files are.

    Raises:
        InputError: A file is missing, or does not name its release.
    """
    splits: dict[str, set[str]] = {}
    associated: dict[str, set[str]] = {}
    for locus, broad, *lists in _rows(folder / "rel_ser_ser.txt", ";"):
        for part, listed in zip((splits, associated), lists, strict=True):
            if listed and locus in GENES.values():
                part[locus + broad] = {locus + number for number in listed.split("/")}
    alleles = dict(_alleles(folder, splits))
    antigens = {
        *splits,
        *(antigen for part in (splits, associated) for each in part.values() for antigen in each),
        *(group_antigen(gene, group) for gene, group, _ in alleles if gene != "DPB1"),
        *(antigen for key, facts in alleles.items() if key[0] != "DPB1" for antigen in facts[0]),
        "Bw4",
        "Bw6",
    }
    ruled_out: dict[str, set[str]] = defaultdict(set)
    for row in _rows(folder / "UNOS_UA_ag_equivalencies.csv")[1:]:
        first, *others = (_who_name(cell, antigens) for cell in row if cell.strip())
        ruled_out[first] |= set(others) - {first}

    grouped: dict[str, dict[str, list[int]]] = defaultdict(lambda: defaultdict(list))
    for (gene, group, protein), facts in sorted(alleles.items()):
        grouped[group_name(gene, group)]["|".join(map(_listed, facts))].append(protein)
    common: dict[str, set[int]] = defaultdict(set)
    for _, name in _rows(folder / "CWD2.csv")[1:]:
        if not name.endswith("N") and (key := _key(name)) in alleles:
            common[group_name(*key[:2])].add(key[2])
    return {
        "release": _release(folder / "rel_dna_ser.txt"),
        "sources": list(_SOURCES),
        "antigens": _listed(antigens),
        "splits": {broad: _listed(each) for broad, each in splits.items()},
        "associated": {antigen: _listed(each) for antigen, each in associated.items()},
        "ruled_out": {antigen: _listed(each) for antigen, each in ruled_out.items() if each},
        "common": {group: _runs(proteins) for group, proteins in common.items()},
        "alleles": {
            group: {facts: _runs(proteins) for facts, proteins in kinds.items()}
            for group, kinds in grouped.items()
        },
    }


def _alleles(folder: Path, splits: dict[str, set[str]]) -> Iterator[tuple[Key, list[set[str]]]]:
    """Each expressed allele, with the fields of ``table.Allele``."""
    serology = _rows(folder / "rel_dna_ser.txt", ";")
    who = _by_protein([gene + name, *rest] for gene, name, *rest in serology)
    optn = _by_protein(_rows(folder / "UNOS_conversion_table.csv")[1:])
    p_group = {
        _key(gene + member): _key(gene + group)
        for gene, members, group in _rows(folder / "hla_nom_p.txt", ";")
        if group
        for member in members.split("/")
    }

    def column(key: Key, index: int) -> set[str]:
        locus = "DR" if key[0].startswith("DR") else GENES[key[0]]
        numbers = (number for row in who.get(key, ()) for number in row[index].split("/"))
        return {locus + number for number in numbers if number not in ("", "0", "?")}

    named = {antigen for key in who for antigen in column(key, 0)}
    for key in {*who, *optn}:
        gene, group, _ = key
        head = p_group.get(key, key)
        if gene in _NO_SEROLOGY:
            own = f"{group_name(*head[:2])}:{head[2]:02}P" if gene == "DPB1" else None
            yield key, [{own or group_antigen(gene, group)}, set(), set(), set()]
            continue
        antigens = column(key, 0) | column(key, 1)
        if not antigens:
            # An assumed antigen is only the group's. The same binding domain settles its split.
            antigens, settled = column(key, 2), column(head, 0)
            if settled and settled <= set().union(*(splits.get(each, ()) for each in antigens)):
                antigens = settled
        rows = [row for row in optn.get(key, ()) if not re.fullmatch(r"\D+0", row[0])]
        counted = {_who_name(row[0], named) for row in rows}
        antigens = antigens | counted if antigens else {group_antigen(gene, group)}
        resembles = column(key, 3) - antigens - counted
        yield key, [antigens, counted - antigens, resembles, {row[1] for row in rows} - {"NA"}]


def _by_protein(rows: Iterable[list[str]]) -> dict[Key, list[list[str]]]:
    """The rows of each protein: those of its normally expressed alleles, if it has any."""
    normal: dict[Key, list[list[str]]] = defaultdict(list)
    unusual: dict[Key, list[list[str]]] = defaultdict(list)
    for name, *rest in rows:
        if name.partition("*")[0] in GENES and not name.endswith("N"):
            (normal if name[-1].isdigit() else unusual)[_key(name)].append(rest)
    return {**unusual, **normal}


def _key(name: str) -> Key:
    gene, _, fields = name.partition("*")
    group, protein = [*re.findall(r"\d+", fields), 1][:2]  # MICA*001 has one field
    return gene, int(group), int(protein)


def _who_name(optn: str, antigens: set[str]) -> str:
    """``Cw7`` for ``C07``, ``A203`` for ``A0203``, and ``A66`` for ``A*6601``."""
    locus, digits = re.findall(r"[A-Za-z]+|\d+", optn)
    locus = GENES.get(locus, locus)
    whole = f"{locus}{int(digits)}"
    return whole if whole in antigens or len(digits) <= 2 else f"{locus}{int(digits[:-2])}"


def _lines(file: Path) -> list[str]:
    try:
        return file.read_text(encoding="utf-8-sig").splitlines()
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", file) from None


def _rows(file: Path, separator: str = ",") -> list[list[str]]:
    lines = (line for line in _lines(file) if line.strip() and not line.startswith("#"))
    return list(csv.reader(lines, delimiter=separator))


def _release(file: Path) -> str:
    for line in _lines(file):
        if line.startswith("# version:"):
            return line.partition(":")[2].strip()
    raise InputError("no line '# version:' names the release", file)


def _listed(names: Iterable[str]) -> str:
    return " ".join(sorted(names))


def _runs(numbers: Iterable[int]) -> str:
    """``1-3 7`` for 1, 2, 3 and 7."""
    runs = groupby(enumerate(sorted(numbers)), lambda item: item[1] - item[0])
    spans = ([number for _, number in run] for _, run in runs)
    return " ".join(f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans)


def _text(facts: dict[str, Any]) -> str:
    """JSON with a line for each antigen or group of alleles, so that releases can be compared."""

    def lines(entries: dict[str, Any], nested: bool) -> str:
        written = (
            f"{json.dumps(name)}: "
            + (lines(value, False) if nested and isinstance(value, dict) else json.dumps(value))
            for name, value in entries.items()
        )
        return "{\n" + ",\n".join(written) + "\n}"

    return lines(facts, True) + "\n"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        FILE.write_text(_text(facts_in(Path(sys.argv[1]))), encoding="utf-8", newline="\n")
    except InputError as fault:
        sys.exit(str(fault))
    print(f"Wrote {FILE}")
