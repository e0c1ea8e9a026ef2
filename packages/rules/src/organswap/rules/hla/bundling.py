"""Rebuilds the bundled facts: ``python -m organswap.rules.hla.bundling FOLDER``.

The folder holds the WHO's three files, OPTN's ``UNOS_conversion_table.csv`` and
``UNOS_UA_ag_equivalencies.csv``, the catalogue ``CWD2.csv``, and ``antigens_2026.csv``, which
gives common alleles their antigens in the nomenclature of 2026.

The WHO's licence does not let us publish a modified copy of its tables. So rare alleles are left
out: they only add to what their group can be.
"""

from __future__ import annotations

import csv
import json
import re
import sys
from collections import defaultdict
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path
from typing import Any

from organswap.files import read_text
from organswap.files.errors import InputError
from organswap.rules.hla import who
from organswap.rules.hla.table import FILE, GENES, Allele, group_antigen, group_name, merged
from organswap.rules.hla.who import Key

_SOURCES = (
    "WHO Nomenclature Committee for Factors of the HLA System, in IPD-IMGT/HLA "
    "(Barker et al. 2023)",
    "OPTN's antigen equivalences and conversion table of 2019, as copied in "
    "lgragert/virtual-crossmatch",
    "Common and well-documented alleles, catalogue 2.0, as copied in nmdp-bioinformatics/py-ard",
    "The antigens of 2026 (doi 10.1111/tan.70595), as computed in kosoegawa/HATS",
)
_NUMBERED = ("DPB1", "MICA")
"""The genes in which nearly every allele is a group of its own. Their rare groups are left out."""
_NO_SEROLOGY = ("DPB1", "DQA1", "DPA1", "MICA")
_ASSOCIATED_ELSEWHERE = {
    "B3521": "B78",
    "B4013": "B47",
    "B4802": "B72",
    "Cw0810": "Cw5",
    "DR1410": "DR4",
}
"""Antigens of 2026 that belong under another antigen than that of the allele they are named for,
by the trial ``rel_ser_ser`` of IPD-IMGT/HLA 3.63.0."""


def facts_in(folder: Path) -> dict[str, Any]:
    """What is bundled, given the folder of reference files."""
    kinds = (who.SPLITS, who.SEROLOGY, who.P_GROUPS)
    files = {kind: who.read_who_file(folder / kind, kind) for kind in kinds}
    splits, associated = who.relations(files[who.SPLITS].rows)
    since_2026 = {
        who.key_of(name): antigen for name, antigen in _rows(folder / "antigens_2026.csv")
    }
    common = {who.key_of(name) for _, name in _rows(folder / "CWD2.csv") if name[-1] != "N"}
    common.update(since_2026)
    alleles = who.who_alleles(files, common)
    antigens = {*splits, "Bw4", "Bw6"}.union(*splits.values(), *associated.values())
    for (gene, group, _), facts in alleles.items():
        if gene not in _NUMBERED:
            antigens.update(facts.antigens, [group_antigen(gene, group)])

    differing = _add_optn(alleles, folder, antigens, splits)
    _add_2026(alleles, since_2026, antigens, splits)
    common &= alleles.keys()
    exceptions = differing - common

    members = defaultdict(list)
    common_groups = {key[:2] for key in common}
    for key in sorted(alleles.keys() - exceptions):
        if key[0] not in _NUMBERED or key[:2] in common_groups:
            members[group_name(*key[:2])].append(alleles[key])
    return {
        "release": files[who.SEROLOGY].release,
        "sources": list(_SOURCES),
        "antigens": _listed(antigens),
        "splits": {broad: _listed(each) for broad, each in splits.items()},
        "associated": {antigen: _listed(each) for antigen, each in associated.items()},
        "ruled_out": _ruled_out(folder, antigens),
        "numbered_groups": {
            gene: _runs({key[1] for key in alleles if key[0] == gene}) for gene in _NUMBERED
        },
        "groups": {group: merged(each).packed() for group, each in members.items()},
        "common": {who.name_of_key(key): alleles[key].packed() for key in sorted(common)},
        "exceptions": {who.name_of_key(key): alleles[key].packed() for key in sorted(exceptions)},
    }


def _add_optn(
    alleles: dict[Key, Allele], folder: Path, antigens: set[str], splits: dict[str, set[str]]
) -> set[Key]:
    """Add OPTN's antigens, Bw4 and Bw6. Returns the alleles whose antigens the WHO's leave out."""
    differing = set()
    for key, rows in who.by_protein(_rows(folder / "UNOS_conversion_table.csv")).items():
        if key[0] in _NO_SEROLOGY:
            continue
        rows = [row for row in rows if not re.fullmatch(r"\D+0", row[0])]
        counted = {_who_name(row[0], antigens) for row in rows}
        epitopes = {row[1] for row in rows} - {"NA"}
        facts = alleles.get(key, Allele())
        if not counted <= _with_splits(facts.antigens + facts.resembles, splits) and key in alleles:
            differing.add(key)
        if key[0] == "C" and key[1] > 10:
            # With no serology, an antibody to one need not rule out what OPTN counts it as.
            added = Allele(counted_as=tuple(counted - set(facts.antigens)))
        else:
            added = Allele(antigens=tuple(counted), epitopes=tuple(epitopes))
        if (facts := merged([facts, added])).antigens:
            resembles = (each for each in facts.resembles if each not in counted)
            alleles[key] = facts._replace(resembles=tuple(resembles))
    return differing


def _add_2026(
    alleles: dict[Key, Allele],
    named: dict[Key, str],
    antigens: set[str],
    splits: dict[str, set[str]],
) -> None:
    """Add the antigen that some alleles have had since 2026."""
    before = dict(alleles)
    for key, antigen in named.items():
        if key[0] == "DQA1":  # still one antigen for each group
            continue
        is_new = antigen not in antigens or len(re.sub(r"\D", "", antigen)) == 4
        above = {antigen}
        if key[0] in _NO_SEROLOGY:
            above = set()
        elif is_new:
            namesake = before.get((key[0], int(antigen[-4:-2]), int(antigen[-2:])), before[key])
            above = set(namesake.antigens) if len(namesake.antigens) == 1 else set()
            above.update(filter(None, [_ASSOCIATED_ELSEWHERE.get(antigen)]))
        above -= _with_splits(alleles[key].antigens, splits)
        added = Allele(counted_as=tuple(above), since_2026=(antigen,) if is_new else ())
        alleles[key] = merged([alleles[key], added])


def _ruled_out(folder: Path, antigens: set[str]) -> dict[str, str]:
    """The other antigens that OPTN rules out for each unacceptable one."""
    ruled_out: dict[str, set[str]] = defaultdict(set)
    for row in _rows(folder / "UNOS_UA_ag_equivalencies.csv"):
        first, *others = (_who_name(cell, antigens) for cell in row if cell.strip())
        ruled_out[first] |= set(others) - {first}
    return {antigen: _listed(others) for antigen, others in ruled_out.items() if others}


def _with_splits(antigens: Iterable[str], splits: dict[str, set[str]]) -> set[str]:
    return {each for antigen in antigens for each in (antigen, *splits.get(antigen, ()))}


def _who_name(optn: str, antigens: set[str]) -> str:
    """``Cw7`` for ``C07``, ``A203`` for ``A0203``, and ``A66`` for ``A*6601``."""
    locus, digits = re.findall(r"[A-Za-z]+|\d+", optn)
    locus = GENES.get(locus, locus)
    whole = f"{locus}{int(digits)}"
    return whole if whole in antigens or len(digits) <= 2 else f"{locus}{int(digits[:-2])}"


def _rows(file: Path) -> list[list[str]]:
    """The rows of a CSV file, less its headings."""
    return list(csv.reader(filter(str.strip, read_text(file).splitlines())))[1:]


def _listed(names: Iterable[str]) -> str:
    return " ".join(sorted(names))


def _runs(numbers: Iterable[int]) -> str:
    """``1-3 7`` for 1, 2, 3 and 7."""
    runs = groupby(enumerate(sorted(numbers)), lambda item: item[1] - item[0])
    spans = ([number for _, number in run] for _, run in runs)
    return " ".join(f"{span[0]}-{span[-1]}" if span[1:] else str(span[0]) for span in spans)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        # With a line for each antigen or allele, two releases can be compared.
        written = json.dumps(facts_in(Path(sys.argv[1])), indent=0) + "\n"
    except InputError as fault:
        sys.exit(str(fault))
    FILE.write_text(written, encoding="utf-8", newline="\n")
    print(f"Wrote {FILE}")
