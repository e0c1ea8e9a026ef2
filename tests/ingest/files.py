"""Small invented files in each agency's layout, written from known counts."""

import csv
import io
from itertools import product
from pathlib import Path

import numpy as np
import polars as pl
import pyreadstat
import xlsxwriter

from organswap.ingest import ingest

FIXTURES = Path(__file__).parent / "fixtures"
SEX = ("All Genders", ("Male", "Female"))
ABO = ("All ABO", ("O", "A", "B", "AB"))
AGE = ("All Ages", ("< 1 Year", "1-17 Years", "18-49 Years", "50-64 Years", "65 +"))
ORGAN = ("All Organs", ("Kidney", "Liver", "Heart"))
CPRA = ("All CPRA", ("0", "1-19", "20-79", "80-100"))


def profile_of(*paths, **options):
    return ingest(paths, "mine", **options).profile


def group(profile, role, organ, attribute, given=""):
    groups = profile.distribution(role, organ, attribute).groups
    return next(each.shares for each in groups if str(each.given) == given)


def write_csv(path, rows, separator=","):
    text = io.StringIO()
    csv.writer(text, delimiter=separator).writerows(rows)
    path.write_bytes(text.getvalue().encode())
    return path


def read_csv(path):
    return list(csv.reader(io.StringIO(path.read_text())))


def write_workbook(path, **sheets):
    with xlsxwriter.Workbook(path, {"default_date_format": "d-mmm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for at, row in enumerate(rows):
                sheet.write_row(at, 0, row)
    return path


def counts_for(*variables):
    """A count for each combination of labels."""
    return np.random.default_rng(5).integers(20, 900, [len(labels) for _, labels in variables])


def optn_rows(counts, *variables, percent_of=None):
    """An export whose last variable is the columns; ``percent_of`` lists the base's axes."""

    def total(places):
        return int(counts[tuple(slice(None) if at is None else at for at in places)].sum())

    def cell(places):
        if percent_of is None:
            return f"{total(places):,}"
        base = [None if axis in percent_of else at for axis, at in enumerate(places)]
        return f"{total(places) / total(base):.1%}"

    *levels, columns = [[(None, name), *enumerate(labels)] for name, labels in variables]
    header = [""] * len(variables) + [label for _, label in columns]
    rows = [header + (["", ""] + ["%"] * len(columns)) * (percent_of is not None)]
    for combination in product(*levels):
        places = [at for at, _ in combination]
        labels = [
            label if all(at is None for at in places[level + 1 :]) else ""
            for level, (_, label) in enumerate(combination)
        ]
        rows.append([*labels, "", *(cell([*places, at]) for at, _ in columns)])
    return rows


def people(sex, year):
    """The invented population of each age from 0 to 100."""
    ages = np.arange(101)
    return (3000 if sex == "male" else 3300) - 25 * ages + 40 * (ages % 7) + (year - 2030) * ages


def census_rows(years=(2031, 2032)):
    rows = [["SEX", "AGE", *(f"POPESTIMATE{year}" for year in years)]]
    for code, sexes in enumerate((("male", "female"), ("male",), ("female",))):
        counts = np.array([sum(people(sex, year) for sex in sexes) for year in years]).T
        rows += [[code, age, *row] for age, row in enumerate(counts.tolist())]
        rows.append([code, 999, *counts.sum(axis=0).tolist()])
    return rows


def nhanes_frames(release, heavier=0.0):
    """Demographics and body measures: 24 people of each sex in each adult decade."""
    rng = np.random.default_rng(release)
    size = 336
    row = np.arange(size)
    height = rng.normal(168, 9, size).round(1)
    identity = {"SEQN": 1000.0 * release + row}
    demographics = {
        "SDDSRVYR": np.full(size, release),
        "RIDSTATR": np.full(size, 2),
        "RIAGENDR": 1 + row % 2,
        "RIDAGEYR": 20 + 10 * (row // 48) + (row < 288) * (row % 10),
        "RIDEXPRG": np.where(row < 6, 1 + (row + 1) % 2, np.nan),
        "WTMECPRP" if release == 66 else "WTMEC2YR": rng.uniform(500, 5000, size).round(),
        "SDMVSTRA": 10 * release + row // 2 % 3,
        "SDMVPSU": 1 + row // 6 % 2,
    }
    weight = (75 + heavier + 1.2 * (height - 168) + rng.normal(0, 6, size)).round(1)
    return (
        pl.DataFrame(identity | demographics).cast(pl.Float64).fill_nan(None),
        pl.DataFrame(identity | {"BMXWT": weight, "BMXHT": height}),
    )


def write_transport(path, frame):
    pyreadstat.write_xport(frame, str(path), file_format_version=5)
    return path


def write_nhanes(folder, release, heavier=0.0):
    """Under names that say nothing, as files are recognised by content."""
    frames = nhanes_frames(release, heavier)
    return [write_transport(folder / f"{release}-{at}.xpt", frames[at]) for at in (0, 1)]
