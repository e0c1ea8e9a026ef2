"""OPTN national data reports, as distributions for candidates or for living donors."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

from organswap.files import Table
from organswap.files.errors import setting
from organswap.ingest.findings import (
    UNDATED,
    NotStatedError,
    Reading,
)
from organswap.ingest.readers.optn_faults import Faults
from organswap.ingest.readers.optn_grid import read_grid
from organswap.ingest.readers.optn_labels import Axis
from organswap.ingest.readers.optn_report import POPULATION_NAMES, Report, targets
from organswap.ingest.readers.optn_subject import (
    is_assumed,
    population_of,
    position,
)
from organswap.ingest.readers.optn_totals import Totals
from organswap.ingest.statement import (
    ALL_ORGANS,
    LIVING_DONORS,
    POPULATIONS,
    RECIPIENTS,
    WAITLIST,
    Statement,
)
from organswap.ingest.vocabulary import ORGANS
from organswap.pool import InputError


def read_optn(table: Table, statement: Statement) -> Reading | None:
    grid = read_grid(table)
    if grid is None:
        return None
    totals = Totals(grid)
    faults = Faults(totals)
    try:
        reading, year = _read(totals, statement)
    except InputError:
        faults.refuse_any()
        raise
    return replace(reading, warnings=faults.outside(year, asked=bool(statement.year)))


def _read(totals: Totals, statement: Statement) -> tuple[Reading, str | None]:
    """What the table gives, and from which of its years, if it has any."""
    grid, table = totals.grid, totals.grid.table
    path = Path(table.file)
    variables = ", ".join(map(_variable_name, grid.axes))
    nothing = f"valid OPTN table by {variables}, with nothing to use"
    organ_axis = position(grid.axes, "organ")
    if not targets(totals):
        shares = "; its percentages are not shares of sex, age, blood type or CPRA"
        return Reading((path,), nothing + shares * grid.in_percent), None
    if organ_axis is None and statement.organ not in (None, ALL_ORGANS, *ORGANS):
        return Reading(
            (path,), f"{nothing}: it counts {statement.organ}, not liver or kidney"
        ), None
    if organ_axis is not None and not set(ORGANS) & set(grid.axes[organ_axis].values):
        return Reading((path,), f"{nothing}: it has neither liver nor kidney"), None
    population = population_of(totals, statement)
    needs_organ = organ_axis is None and statement.organ is None and population != LIVING_DONORS
    if population is None or needs_organ:
        raise _not_stated(table, population is None, needs_organ)
    report = Report(_about(totals, population), population, statement)
    findings = tuple(report.findings())
    if not findings:
        mixed = organ_axis is None and statement.organ == ALL_ORGANS
        return Reading(
            (path,), nothing + ": it does not tell the organs apart" * mixed
        ), report.year
    description = f"OPTN {POPULATION_NAMES[population]} by {variables}, {report.vintage or UNDATED}"
    if report.remark:
        description += f" ({report.remark})"
    if population == WAITLIST and is_assumed(totals, statement):
        description += (
            "; the waiting list is assumed, as transplants have the same statuses: "
            f"if it counts those, give {setting('population', RECIPIENTS)}"
        )
    return Reading((path,), description, findings), report.year


def _variable_name(axis: Axis) -> str:
    if axis.kind == "other":
        return (axis.total or "another variable").removeprefix("all ")
    return axis.kind.replace("_", " ").replace("cpra", "CPRA").replace("meld", "status")


def _not_stated(table: Table, population: bool, organ: bool) -> NotStatedError:
    options = {
        "population": f"{setting('population')} ({', '.join(POPULATIONS)})" * population,
        "organ": f"{setting('organ')} (kidney, liver, heart, ...)" * organ,
    }
    names = " or ".join(name for name, option in options.items() if option)
    flags = " and ".join(filter(None, options.values()))
    cause = f"this OPTN table does not say which {names} it counts; state it with {flags}"
    return NotStatedError(f"{cause}, or in a manifest.toml beside the file", table.file)


def _about(totals: Totals, population: str) -> Totals:
    """The table with only the population's own traits: a recipient has no "Donor Age"."""
    axes = tuple(
        replace(axis, kind="other")
        if axis.kind in ("sex", "age", "blood_type")
        and axis.mentions("donor")
        and population != LIVING_DONORS
        else axis
        for axis in totals.axes
    )
    kinds = [axis.kind for axis in axes if axis.kind != "other"]
    if twice := [kind for kind in kinds if kinds.count(kind) > 1]:
        raise totals.grid.table.error(f"two variables both read as {twice[0].replace('_', ' ')}")
    return Totals(replace(totals.grid, axes=axes))
