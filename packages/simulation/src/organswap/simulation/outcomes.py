"""What became of each group of candidates in each run, for a comparison."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import polars as pl

from organswap.pool import InputError
from organswap.pool.arguments import expect, several
from organswap.simulation.run import Run
from organswap.store import Database, simulations

MEASURES = ("transplanted", "departed", "waiting", "months_waited")
GROUPINGS = {
    "organ": "organ",
    "blood_type": "coalesce('type ' || blood_type, 'type unknown')",
    "pra": "CASE WHEN cpra < 0.2 THEN 'cPRA 0-19%' WHEN cpra < 0.8 THEN 'cPRA 20-79%' "
    "WHEN cpra >= 0.8 THEN 'cPRA 80-100%' ELSE 'no cPRA' END",
    "meld": "CASE WHEN meld < 15 THEN 'MELD 14 or less' WHEN meld < 25 THEN 'MELD 15-24' "
    "WHEN meld >= 25 THEN 'MELD 25 or more' ELSE 'no MELD' END",
    "age": "CASE WHEN age < 18 THEN 'age 0-17' WHEN age < 65 THEN 'age 18-64' "
    "WHEN age >= 65 THEN 'age 65 or more' ELSE 'age unknown' END",
    "sex": "coalesce(sex, 'sex unknown')",
}
"""The SQL that names a candidate's group. The names sort in their natural order."""
_OTHER_NAMES = {"cpra": "pra"}
_RUNS = {"variant": pl.String, "seed": pl.Int64, "clearings": pl.Int64, "proven": pl.Int64}
_ATTRIBUTES = {
    **dict.fromkeys(("organ", "blood_type", "sex", "outcome"), pl.String),
    **dict.fromkeys(("cpra", "meld", "age", "months_waited"), pl.Float64),
}

Tables = tuple[pl.DataFrame, pl.DataFrame]
"""The runs in the order of their variants, and the ``MEASURES`` of each run and ``group``."""


def groupings(names: Iterable[object]) -> list[str]:
    """The keys of ``GROUPINGS`` that some names stand for, each of which may hold several."""
    found = []
    for name in (part for text in names for part in expect(text, str, "by").split(",")):
        key = name.strip().lower().replace("-", "_").replace(" ", "_")
        if (key := _OTHER_NAMES.get(key, key)) not in GROUPINGS:
            raise InputError(f"cannot group by {name!r}; choose from {', '.join(GROUPINGS)}")
        found.append(key)
    return list(dict.fromkeys(found))


def of_sweep(name: str, database: Database, by: Sequence[str]) -> Tables:
    """The tables of a stored sweep."""
    with database.reading():
        simulations.require(database, "sweep", name)
        runs = database.query(
            """
            SELECT s.variant, s.seed, clearings, proven
            FROM simulations s JOIN simulation_totals ON simulation = name WHERE s.sweep = ?
            ORDER BY arg_max((provenance ->> 'position')::BIGINT, created)
                OVER (PARTITION BY s.variant), s.variant, s.seed
            """,
            [name],
        )
        people = "simulation_candidates JOIN simulations ON simulation = name AND sweep = ?"
        return runs, database.query(_query(people, by), [name])


def of_runs(variants: Mapping[str, Iterable[Run]], by: Sequence[str]) -> Tables:
    """The tables of runs that are in memory."""
    import duckdb

    rows, frames = [], []
    for label, runs in variants.items():
        expect(label, str, "a variant's label")
        seeds = set()
        for run in several(runs):
            seed = expect(run, Run, f"each run of {label!r}").settings["seed"]
            if seed in seeds:
                raise InputError(f"the variant {label!r} has two runs of seed {seed}")
            seeds.add(seed)
            rows.append((label, seed, len(run.clearings), run.proven))
            people = run.candidates.select(pl.col(c).cast(kind) for c, kind in _ATTRIBUTES.items())
            frames.append(people.with_columns(variant=pl.lit(label), seed=pl.lit(seed, pl.Int64)))
        if not seeds:
            raise InputError(f"the variant {label!r} has no runs")
    if not rows:
        raise InputError("there are no variants to compare")
    with duckdb.connect() as connection:
        connection.register("people", pl.concat(frames).to_arrow())
        counts = connection.sql(_query("people", by)).pl()
    return pl.DataFrame(rows, schema=_RUNS, orient="row"), counts


def _query(people: str, by: Sequence[str]) -> str:
    """All candidates come first, then each group in order."""
    own = [f"concat_ws(', ', {', '.join(GROUPINGS[name] for name in by)})"] if by else []
    return f"""
        SELECT variant, seed, "group",
            count(*) FILTER (outcome = 'transplanted') AS transplanted,
            count(*) FILTER (outcome = 'departed') AS departed,
            count(*) FILTER (outcome = 'waiting') AS waiting,
            avg(months_waited) AS months_waited
        FROM (
            SELECT variant, seed, outcome, months_waited,
                unnest([{", ".join(["'all'", *own])}]) AS "group"
            FROM {people}
        ) GROUP BY variant, seed, "group" ORDER BY "group" <> 'all', "group"
        """
