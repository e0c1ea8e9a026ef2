"""Time to import a sheet with a laboratory's beads: ``python -m benchmarks.beads``."""

from __future__ import annotations

import argparse
import csv
import random
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import xlsxwriter

from benchmarks.process import print_header, print_row
from organswap.rules.hla.table import allele_name, table

CUTOFF = 2000
REACTING = 0.03
"""The share of beads that are above the cut-off."""
Rows = list[list[str | float]]


def common_alleles(gene: str) -> list[str]:
    """The first two common alleles of each group of a gene."""
    groups = (each for each in table().common.items() if each[0].startswith(f"{gene}*"))
    return [allele_name(group, protein) for group, own in groups for protein in sorted(own)[:2]]


def tables(pairs: int, beads: int) -> tuple[Rows, Rows]:
    """Pairs who are typed at seven genes, and as many beads for each, as HLA Fusion writes them."""
    rng = random.Random(1)
    genes = [common_alleles(gene) for gene in ("A", "B", "C", "DRB1", "DQA1", "DQB1", "DPB1")]
    molecules = [f"-,-,{alpha},-,{beta},-" for alpha in genes[4] for beta in genes[5]]
    singles = [f"{allele},-,-,-" for gene in (*genes[:4], genes[6]) for allele in gene]
    panel = rng.sample(molecules, beads // 5) + rng.sample(singles, beads - beads // 5)

    def typing() -> str:
        return " ".join(allele for gene in genes for allele in rng.choices(gene, k=2))

    people: Rows = [["pair", "organ", "patient abo", "donor abo", "patient hla", "donor hla"]]
    export: Rows = [["PatientID", "RunDate", "BeadID", "Specificity", "RawData", "NormalValue"]]
    for pair in range(pairs):
        people.append([f"P{pair}", "kidney", *rng.choices("OOAAB", k=2), typing(), typing()])
        for number, bead in enumerate(panel, start=3):
            mfi = rng.uniform(CUTOFF, 20_000) if rng.random() < REACTING else rng.uniform(1, 400)
            export.append(
                [f"P{pair}", "2026-02-01", number, bead, round(mfi + 60, 2), round(mfi, 2)]
            )
    return people, export


def main() -> None:
    """Write the files, import each in a new process, and print a row of the table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=1_000)
    parser.add_argument("--beads", type=int, default=100, help="for each candidate")
    options = parser.parse_args()
    sheets = dict(zip(("pairs", "beads"), tables(options.pairs, options.beads), strict=True))
    print(f"{options.pairs:,} pairs, {options.pairs * options.beads:,} beads")
    print_header("Files", "Processor time", "Wall time")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with xlsxwriter.Workbook(folder / "both.xlsx") as workbook:
            for title, rows in sheets.items():
                with (folder / f"{title}.csv").open("w", newline="") as file:
                    csv.writer(file).writerows(rows)
                sheet = workbook.add_worksheet(title)
                for number, row in enumerate(rows):
                    sheet.write_row(number, 0, row)
        for label, files in (
            ("Two CSV files", ["pairs.csv", "--antibodies", "beads.csv"]),
            ("One workbook", ["both.xlsx"]),
        ):
            command = [sys.executable, "-m", "organswap.cli", "import", *files]
            command += ["--mfi-cutoff", str(CUTOFF), "--db", f"{files[0]}.duckdb"]
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            start = time.perf_counter()
            subprocess.run(command, cwd=folder, check=True, capture_output=True)
            wall = time.perf_counter() - start
            processor = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
            print_row(label, f"{processor:.1f} s", f"{wall:.1f} s")


if __name__ == "__main__":
    main()
