"""What became of each group of candidates in each run, for a comparison."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from organswap.files.errors import quoted
from organswap.pool import InputError, OrganswapError
from organswap.pool.arguments import expect, several
from organswap.simulation.run import Run, store_run
from organswap.simulation.scenario import Scenario
from organswap.store import Database, simulations
from organswap.store.statements import answering
from organswap.store.tables import identifier, literal

MEASURES = {
    "transplanted": "count(*) FILTER (outcome = 'transplanted')",
    "departed": "count(*) FILTER (outcome = 'departed')",
    "waiting": "count(*) FILTER (outcome = 'waiting')",
    "months_waited": "avg(months_waited)",
}
"""The measures of every comparison, each as an aggregate over a group's candidates."""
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
KEYS = ("variant", "seed", "group")
_OTHER_NAMES = {"cpra": "pra"}
_QUERY = re.compile(r"\s*(select|from|with)\b", re.IGNORECASE)
_UNNAMED = "the comparison"
"""The sweep under which runs that are in memory are stored for a moment."""


def groupings(names: Iterable[object], attributes: Iterable[str] = ()) -> list[str]:
    """The SQL for each of some names, of which one text may hold several."""
    known = {name.lower(): _by_attribute(name) for name in attributes} | GROUPINGS
    found = []
    for name in (part for text in names for part in expect(text, str, "by").split(",")):
        key = name.strip().lower()
        if key not in known:
            key = key.replace("-", "_").replace(" ", "_")
            key = _OTHER_NAMES.get(key, key)
        if key not in known:
            raise InputError(f"cannot group by {name!r}; choose from {', '.join(known)}")
        found.append(known[key])
    return list(dict.fromkeys(found))


def require_groupings(names: Iterable[object], scenarios: Iterable[Scenario]) -> None:
    """Refuse a wrong name before the runs are made, unless their people may have any attribute."""
    attributes: list[str] = []
    for scenario in scenarios:
        if scenario.start_pool or scenario.replay or scenario.people:
            return
        attributes += scenario.attributes or ()
        for own in (scenario.groups or {}).values():
            attributes += [scenario.group_by, *(own.get("attributes") or ())]
    groupings(names, attributes)


def _by_attribute(name: str) -> str:
    value = f"regexp_replace({identifier(name)}::VARCHAR, '^(-?[0-9]+)[.]0$', '\\1')"
    return f"{literal(name + ' ')} || coalesce({value}, 'unknown')"


def checked_measures(measures: object) -> dict[str, str]:
    """The SQL of the user's own measures, by name."""
    if measures is None:
        return {}
    if not isinstance(measures, Mapping):
        raise InputError(f"measures must map each name to its SQL, not {quoted(measures)}")
    for name, sql in measures.items():
        if not isinstance(name, str) or not re.fullmatch(r"\w[\w ,%/()-]*", name):
            raise InputError(f"{quoted(name)} cannot name a measure: use letters, digits and _")
        if name in (*MEASURES, *KEYS, "baseline", "measure", "value") or name.endswith("_base"):
            raise InputError(f"the name {name!r} is in use already; give the measure another")
        expect(sql, str, f"the measure {name}")
    return {name: sql.strip().rstrip(";") for name, sql in measures.items()}


def runs_of(sweep: str, database: Database) -> pl.DataFrame:
    """The runs of a stored sweep, in the order of their variants."""
    simulations.require(database, "sweep", sweep)
    return database.query(
        """
        SELECT s.variant, s.seed, clearings, proven
        FROM simulations s JOIN simulation_totals ON simulation = name WHERE s.sweep = ?
        ORDER BY arg_max((provenance ->> 'position')::BIGINT, created)
            OVER (PARTITION BY s.variant), s.variant, s.seed
        """,
        [sweep],
    )


def measured(
    sweep: str, database: Database, by: Iterable[object], own: Mapping[str, str]
) -> pl.DataFrame:
    """Each measure of each run and ``group``. All candidates come first, then each group."""
    attributes = simulations.attribute_kinds(database, "candidate", "sweep", sweep)
    names = groupings(by, attributes)
    groups = ["'all'", *([f"concat_ws(', ', {', '.join(names)})"] if names else [])]
    # Its own name would hide an attribute that is called "group".
    people = f"""(
        SELECT *, unnest([{", ".join(groups)}]) AS "the group"
        FROM simulation_candidates
        JOIN (
            SELECT name AS simulation, variant, seed, (settings ->> 'months')::INTEGER AS months
            FROM simulations WHERE sweep = {literal(sweep)}
        ) USING (simulation)
        LEFT JOIN ({simulations.attributes_query("candidate", attributes)}) USING (simulation, id)
    )"""
    table = database.query(_by_group(people, MEASURES))
    for name, sql in own.items():
        try:
            values = _own_measure(database, sweep, people, name, sql)
        except OrganswapError as error:
            raise InputError(str(error), place=f"measure {name}") from None
        table = table.join(values, KEYS, how="left", maintain_order="left")
    return table


def _by_group(people: str, measures: Mapping[str, str]) -> str:
    # The line break ends any comment that a user's SQL closes with.
    columns = "".join(
        f", ({sql}\n)::DOUBLE AS {identifier(name)}" for name, sql in measures.items()
    )
    return f"""
        SELECT variant, seed, "the group" AS "group"{columns}
        FROM {people} AS candidates GROUP BY simulation, variant, seed, months, "the group"
        ORDER BY "the group" <> 'all', "the group"
        """


def _own_measure(database: Database, sweep: str, people: str, name: str, sql: str) -> pl.DataFrame:
    """An aggregate over each group's candidates, or a query that gives each run one value."""
    if not _QUERY.match(sql):
        return _answer(database, _by_group(people, {name: sql}), name)
    with answering(database.path, f"FROM ({sql}\n) LIMIT 0", write=False, files=False) as answer:
        columns = answer.columns
    if len(columns) != 2 or "simulation" not in columns:
        raise InputError("a query must give two columns: simulation, and the value for that run")
    (value,) = set(columns) - {"simulation"}
    values = _answer(
        database,
        f"""
        SELECT runs.variant, runs.seed, 'all' AS "group",
            own.{identifier(value)}::DOUBLE AS {identifier(name)}
        FROM ({sql}\n) AS own JOIN simulations AS runs ON own.simulation = runs.name
        WHERE runs.sweep = {literal(sweep)}
        """,
        name,
    )
    if values.select(KEYS).is_duplicated().any():
        raise InputError("the query gives some run several rows; group it by simulation")
    if values.height < runs_of(sweep, database).height:
        raise InputError(
            "the query gives some run no row; count with FILTER in place of WHERE, so that each "
            "run has a value"
        )
    return values


def _answer(database: Database, sql: str, name: str) -> pl.DataFrame:
    """Run a user's SQL as the command ``sql`` does: it changes nothing, and reaches no file."""
    schema = {"variant": pl.String, "seed": pl.Int64, "group": pl.String, name: pl.Float64}
    with answering(database.path, sql, write=False, files=False) as answer:
        return pl.DataFrame(list(answer.rows), schema, orient="row")


@contextmanager
def as_sweep(variants: Mapping[str, Iterable[Run]]) -> Iterator[tuple[str, Database]]:
    """Runs that are in memory, as a sweep in a database that lasts while they are compared."""
    listed = {label: _runs(label, runs) for label, runs in variants.items()}
    if not listed:
        raise InputError("there are no variants to compare")
    with TemporaryDirectory() as folder:
        database = Database(Path(folder, "runs.duckdb"))
        with database.transaction():
            simulations.plan_sweep(database, _UNNAMED, sum(map(len, listed.values())))
            for position, (label, runs) in enumerate(listed.items()):
                for run in runs:
                    placed = replace(run, provenance={**run.provenance, "position": position})
                    name = f"{position}:{run.settings['seed']}"
                    store_run(placed, database, name, sweep=_UNNAMED, variant=label)
        yield _UNNAMED, database


def _runs(label: str, given: Iterable[Run]) -> Sequence[Run]:
    expect(label, str, "a variant's label")
    by_seed: dict[int, Run] = {}
    for run in several(given):
        seed = expect(run, Run, f"each run of {label!r}").settings["seed"]
        if seed in by_seed:
            raise InputError(f"the variant {label!r} has two runs of seed {seed}")
        by_seed[seed] = run
    if not by_seed:
        raise InputError(f"the variant {label!r} has no runs")
    return list(by_seed.values())
