"""The virtual crossmatch against the reference tables: ``python -m tests.rules.hla_sweep FOLDER``.

The oracle reads the tables itself, and shares no code or data with organswap.
"""

import csv
import re
import sys
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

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
        self.antigens = defaultdict(set)
        for allele, antigen, epitope in rows(folder / "UNOS_conversion_table.csv")[1:]:
            if allele[-1].isdigit():
                self.antigens[two_fields(allele)] |= {plain(antigen), epitope}
        for gene, allele, certain, possible, *_ in rows(folder / "rel_dna_ser.txt", ";"):
            if allele[-1].isdigit() and (locus := SEROLOGY.get(gene[:-1])):
                numbers = f"{certain}/{possible}".split("/")
                self.antigens[two_fields(gene + allele)] |= {locus + each for each in numbers}
        self.p_group = {
            two_fields(gene + member): gene + group
            for gene, members, group in rows(folder / "hla_nom_p.txt", ";")
            if group
            for member in members.split("/")
        }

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


def allowed(typings, unacceptables):
    donors = People(range(len(typings)), {"hla": typings})
    candidates = People(range(len(unacceptables)), {"unacceptable": unacceptables})
    test = VirtualCrossmatch().test(donors, candidates)
    return test(np.arange(len(donors))[:, None], np.arange(len(candidates)))


def cells(mask, donors, unacceptables):
    return [(donors[row], unacceptables[column]) for row, column in np.argwhere(mask)]


def sweep(oracle):
    """How many arcs the tables allow and forbid, and those on which organswap differs."""
    listed = list(oracle.rows)
    donors = oracle.common + sorted({name for row in oracle.rows.values() for name in row})
    forbidden, ours = oracle.forbidden(donors), allowed(donors, listed)
    return {
        "forbidden": int(forbidden.sum()),
        "allowed": int((~forbidden).sum()),
        "unsafe": cells(ours & forbidden, donors, listed),
        "lost": cells(~ours & ~forbidden, donors, listed),
    }


def cause(donor, unacceptable):
    if unacceptable in ("DR51", "DR52", "DR53"):
        return "DR51, DR52 or DR53 is inferred"
    if unacceptable in ("Bw4", "Bw6"):
        return "Bw4 or Bw6 is inferred"
    if re.search(r"\d{3}", unacceptable):
        return "the unacceptable antigen is one allele or variant"
    return "the donor's antigen may be, or resembles, the unacceptable one"


if __name__ == "__main__":
    result = sweep(Oracle(Path(sys.argv[1])))
    print(f"The tables forbid {result['forbidden']:,} arcs; we allow {len(result['unsafe']):,}.")
    print(f"The tables allow {result['allowed']:,} arcs; we refuse {len(result['lost']):,}:")
    for why, count in Counter(cause(*arc) for arc in result["lost"]).most_common():
        print(f"{count:6,}  {why}")
