"""NHANES cycles: demographics joined to body measures, with consecutive cycles pooled."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import polars as pl

from organswap.ingest import bodies
from organswap.ingest.distribution import Distribution, Group
from organswap.ingest.findings import Closeness, Finding, Reading, Standing, file_source
from organswap.ingest.profile import BodyMeasure
from organswap.ingest.readers.nhanes_files import Transport
from organswap.ingest.survey import Survey
from organswap.ingest.vocabulary import ANY, ROLES, YOUNGEST_AGE, Key
from organswap.pool import InputError

# SDDSRVYR numbers two-year cycles from 1999, but for these: first year, last year, length.
_UNUSUAL_CYCLES = {66: (2017, 2020, 3.2), 12: (2021, 2023, 2.0)}
# NCHS advises against pooling across the pause in fieldwork that ended in this year.
_RESUMED = 2021
# Measurements of individuals are finer than any summary table.
_DETAIL = 1000


@dataclass(frozen=True)
class Cycle:
    demographics: Transport
    body_measures: Transport
    first_year: int
    last_year: int
    length: float

    @property
    def files(self) -> tuple[Transport, Transport]:
        return self.demographics, self.body_measures


def read_nhanes(files: Sequence[Transport]) -> list[Reading]:
    """One reading for each run of consecutive cycles."""
    readings: list[Reading] = []
    distinct: list[Transport] = []
    for file in files:
        if not file.is_demographics and not file.is_body_measures:
            nothing = "SAS or NHANES file with no demographics or weights: nothing to use"
            readings.append(Reading((file.path,), nothing))
        elif copied := next(filter(file.repeats, distinct), None):
            readings.append(Reading((file.path,), f"a copy of {copied.path.name}"))
        else:
            distinct.append(file)
    for run in runs(distinct):
        survey, bands = pooled_survey(run), bodies.age_bands(10)
        measures = bodies.estimates(survey, bands)
        weights, heights = bodies.surveyed_weights, bodies.surveyed_heights
        found = (
            *findings(run, "weight_kg", weights(survey, bands), measures, "as surveyed"),
            *findings(run, "height_cm", heights(survey, bands), measures, "by class of weight"),
        )
        description = f"NHANES {_vintage(run)}, {survey.age.size:,} people examined"
        if len(run) > 1:
            description += f", {len(run)} cycles pooled"
        if not found:
            description += ": too few of any age, so nothing to use"
        paths = tuple(dict.fromkeys(file.path for cycle in run for file in cycle.files))
        readings.append(Reading(paths, description, found))
    return readings


def runs(files: Sequence[Transport]) -> list[list[Cycle]]:
    """Cycles in runs without a gap. Of two that overlap, the longer joins the run."""
    cycles = sorted(_pair(files), key=lambda cycle: (cycle.first_year, -cycle.last_year))
    found: list[list[Cycle]] = []
    for cycle in cycles:
        before = [run for run in found if run[-1].last_year + 1 == cycle.first_year != _RESUMED]
        if before:
            before[0].append(cycle)
        else:
            found.append([cycle])
    return found


def pooled_survey(run: Sequence[Cycle]) -> Survey:
    """Everyone examined, each cycle's sampling weights counting by its length."""
    frame = pl.concat(_examined(cycle, run) for cycle in run)
    column = {name: frame[name].to_numpy() for name in frame.columns}
    return Survey(
        sex=np.where(column["male"], "male", "female"),
        age=column["age"],
        pregnant=column["pregnant"],
        sampling_weight=column["sampling_weight"],
        stratum=column["SDMVSTRA"],
        cluster=column["SDMVPSU"],
        measured={"weight_kg": column["BMXWT"], "height_cm": column["height"]},
    )


def findings(
    run: Sequence[Cycle],
    attribute: str,
    groups: Iterable[Group],
    measures: Sequence[BodyMeasure],
    note: str,
) -> list[Finding]:
    """Groups of weight or height as findings for candidates, and for donors."""
    sources = tuple(
        file_source(file.path, "CDC/NCHS, NHANES", _vintage([cycle]), note)
        for cycle in run
        for file in cycle.files
    )
    people = sum(cycle.body_measures.frame.height for cycle in run)
    standing = Standing(Closeness.STAND_IN, run[-1].last_year, _DETAIL, people)
    own = tuple(measure for measure in measures if measure.measure == attribute)
    return [Finding(each, sources, standing, own) for each in by_role(attribute, list(groups))]


def by_role(attribute: str, groups: Sequence[Group]) -> list[Distribution]:
    """A survey of the general population serves candidates of every age, and adult donors."""
    distributions = []
    for role in ROLES:
        youngest = YOUNGEST_AGE[role]
        kept = tuple(each for each in groups if each.given.age and each.given.age.high > youngest)
        if kept:
            distributions.append(Distribution(Key(role, ANY, attribute), kept))
    return distributions


def _vintage(run: Sequence[Cycle]) -> str:
    return f"{run[0].first_year}-{run[-1].last_year}"


def _pair(files: Sequence[Transport]) -> list[Cycle]:
    """Match the two files of each cycle by the people in them."""
    unpaired = {id(file): file for file in files if file.is_body_measures}
    cycles = []
    for demographics in (file for file in files if file.is_demographics):
        ids = set(demographics.frame["SEQN"])
        partners = [file for file in unpaired.values() if not ids.isdisjoint(file.frame["SEQN"])]
        if len(partners) != 1:
            cause = "NHANES demographics need one body measures file (BMX) of the same cycle"
            raise InputError(f"{cause}; found {len(partners)}", demographics.path)
        cycles.append(_cycle(demographics, unpaired.pop(id(partners[0]))))
    for file in unpaired.values():
        cause = "NHANES body measures need the demographics file (DEMO) of the same cycle"
        raise InputError(cause, file.path)
    return cycles


def _cycle(demographics: Transport, body_measures: Transport) -> Cycle:
    people = demographics.frame
    for name in ("SDDSRVYR", "RIDAGEYR", "RIAGENDR", "SDMVSTRA", "SDMVPSU", _weight(people)):
        if name not in people.columns or people[name].null_count() == people.height:
            raise InputError(f"the variable {name} is missing", demographics.path)
    for file in (demographics, body_measures):
        if file.frame["SEQN"].is_duplicated().any():
            raise InputError("a respondent (SEQN) is listed twice", file.path)
    measured = set(body_measures.frame["SEQN"])
    if strangers := measured - set(people["SEQN"]):
        cause = f"lacks {len(strangers):,} of the people in {body_measures.path.name}"
        raise InputError(f"{cause}; the file looks cut off", demographics.path)
    if "RIDSTATR" in people.columns and (
        absent := set(people.filter(pl.col("RIDSTATR") == 2)["SEQN"]) - measured
    ):
        cause = f"lacks {len(absent):,} of the people examined in {demographics.path.name}"
        raise InputError(f"{cause}; the file looks cut off", body_measures.path)
    releases = people["SDDSRVYR"].drop_nulls().unique()
    if len(releases) > 1:
        raise InputError("holds several cycles; give each cycle's own files", demographics.path)
    release = int(releases[0])
    usual = (1997 + 2 * release, 1998 + 2 * release, 2.0)
    return Cycle(demographics, body_measures, *_UNUSUAL_CYCLES.get(release, usual))


def _weight(people: pl.DataFrame) -> str:
    return "WTMECPRP" if "WTMECPRP" in people.columns else "WTMEC2YR"


def _examined(cycle: Cycle, run: Sequence[Cycle]) -> pl.DataFrame:
    people = cycle.demographics.frame
    if cycle.body_measures is not cycle.demographics:
        people = people.join(cycle.body_measures.frame, on="SEQN")

    def optional(name: str) -> pl.Expr:
        return pl.col(name) if name in people.columns else pl.lit(None, pl.Float64)

    weight = pl.col(_weight(people)) * cycle.length
    if "WTMEC4YR" in people.columns and {1999, 2001} <= {each.first_year for each in run}:
        # These two cycles were weighted to different censuses, so NCHS gives a joint weight.
        weight = pl.col("WTMEC4YR") * 4
    months = pl.coalesce(optional("RIDEXAGM"), optional("RIDAGEEX"))
    child_age = (months // 12).fill_null(pl.col("RIDAGEYR"))
    age = pl.when(pl.col("RIDAGEYR") < 20).then(child_age.clip(0, 19)).otherwise("RIDAGEYR")
    length = pl.when(age < 2).then(optional("BMXRECUM"))
    return (
        people.sort("SEQN")
        .select(
            "SDMVSTRA",
            "SDMVPSU",
            "BMXWT",
            male=pl.col("RIAGENDR") == 1,
            age=age,
            pregnant=(optional("RIDEXPRG") == 1).fill_null(False),
            sampling_weight=weight,
            height=pl.coalesce(optional("BMXHT"), length),
        )
        .drop_nulls(["SDMVSTRA", "SDMVPSU", "male", "age"])
        .filter(pl.col("sampling_weight") > 0)
    )
