"""The virtual crossmatch against the reference tables: ``python -m tests.rules.hla_sweep FOLDER``.

The oracle reads the tables itself, and shares no code or data with organswap.
"""

import csv
import re
import sys
from collections import defaultdict
from pathlib import Path

import numpy as np

from organswap.ingest import read_hla_tables
from organswap.pool import People
from organswap.rules import VirtualCrossmatch

SEROLOGY = {"A": "A", "B": "B", "C": "C", "DQB1": "DQ"} | {f"DRB{n}": "DR" for n in "1345"}


def rows(file, separator=","):
    lines = (line for line in file.read_text().splitlines() if line and line[0] != "#")
    return list(csv.reader(lines, delimiter=separator))


def plain(antigen):
    """One spelling for OPTN's C07, A0203 and B*4005 and the WHO's C7, A203 and B4005."""
    return re.sub(r"(?<=[A-Z])\*?0*", "", antigen.strip())


def two_fields(allele):
    return re.match(r"\w+\*\d+(:\d+)?", allele)[0]


class Oracle:
    def __init__(self, folder):
        self.common = [allele for _, allele in rows(folder / "CWD2.csv")[1:]]
        self.rows = {
            row[0]: [cell.strip() for cell in row[1:] if cell.strip()]
            for row in rows(folder / "UNOS_UA_ag_equivalencies.csv")[1:]
        }
        self.since_2026 = dict(rows(folder / "antigens_2026.csv")[1:])
        known = {*self.common, *self.since_2026}
        self.antigens = defaultdict(set)
        for allele, antigen, epitope in rows(folder / "UNOS_conversion_table.csv")[1:]:
            if allele[-1].isdigit():
                self.antigens[two_fields(allele)] |= {plain(antigen), epitope}
        for gene, allele, certain, possible, assumed, _ in rows(folder / "rel_dna_ser.txt", ";"):
            if allele[-1].isdigit() and (locus := SEROLOGY.get(gene[:-1])):
                # For a common allele, OPTN settles what the WHO only assumes.
                assumed = "" if two_fields(gene + allele) in known else assumed
                numbers = f"{certain}/{possible}/{assumed}".split("/")
                self.antigens[two_fields(gene + allele)] |= {locus + each for each in numbers}
        self.p_group = {
            two_fields(gene + member): gene + group
            for gene, members, group in rows(folder / "hla_nom_p.txt", ";")
            if group
            for member in members.split("/")
        }
        self.everyday = sorted(known.union(*self.rows.values()))
        serological = (name for name in self.antigens if name.partition("*")[0] in SEROLOGY)
        self.rare = sorted(set(serological) - known)

    def forbidden(self, donors):
        """For each donor, who has one allele or antigen, and each row of OPTN's table."""
        carried = [
            set()
            if name.endswith("N")
            else self.antigens[two_fields(name)]
            if ":" in name
            else {plain(name)}
            for name in donors
        ]
        ruled_out = [set(map(plain, row)) for row in self.rows.values()]
        return np.array([[bool(has & row) for row in ruled_out] for has in carried])


def allowed(typings, unacceptables, tables=None):
    donors = People(range(len(typings)), {"hla": typings})
    candidates = People(range(len(unacceptables)), {"unacceptable": unacceptables})
    rule = VirtualCrossmatch()
    if tables is not None:
        rule = rule.with_tables(tables, [donors, candidates])
    return rule.test(donors, candidates)(
        np.arange(len(donors))[:, None], np.arange(len(candidates))
    )


def cells(mask, donors, unacceptables):
    return [(donors[row], unacceptables[column]) for row, column in np.argwhere(mask)]


def sweep(oracle, donors, tables=None):
    """How many arcs the tables allow and forbid, and those on which organswap differs."""
    listed = list(oracle.rows)
    forbidden, ours = oracle.forbidden(donors), allowed(donors, listed, tables)
    return {
        "forbidden": int(forbidden.sum()),
        "allowed": int((~forbidden).sum()),
        "unsafe": cells(ours & forbidden, donors, listed),
        "lost": cells(~ours & ~forbidden, donors, listed),
    }


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    oracle = Oracle(folder)
    for name, donors, tables in (
        ("Common alleles, and antigens", oracle.everyday, None),
        ("Rare alleles, bundled", oracle.rare, None),
        ("Rare alleles, ingested", oracle.rare, read_hla_tables(folder)),
    ):
        result = sweep(oracle, donors, tables)
        counts = result["forbidden"], len(result["unsafe"]), result["allowed"], len(result["lost"])
        print(f"| {name} |", " | ".join(f"{count:,}" for count in counts), "|")
