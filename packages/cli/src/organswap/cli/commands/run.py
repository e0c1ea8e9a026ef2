"""``organswap run``."""

from __future__ import annotations

import dataclasses
from itertools import count
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from organswap.cli.databases import writing
from organswap.cli.options import Db, Json, MaxCycle, ProfileName, Replace, Seed, TimeLimit
from organswap.cli.output import print_json, say, shell_line
from organswap.cli.progress import working
from organswap.pool import Question, Search
from organswap.report import result_object, summarise
from organswap.workspace import Workspace

if TYPE_CHECKING:
    from organswap.pool import Clearing, Pool
    from organswap.store import Database


def run(
    organ: Annotated[
        Literal["liver", "kidney", "both"] | None,
        typer.Option(help="What the candidates need. Default: liver, or kidney for uk-2022."),
    ] = None,
    pairs: Annotated[int, typer.Option(metavar="N", help="How many pairs to draw.")] = 1024,
    seed: Seed = 1,
    profile: ProfileName = "paper",
    max_cycle: MaxCycle = 3,
    time_limit: TimeLimit = 60,
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="NAME", help="The pool's name. Default: ORGAN-PAIRS-seedN."),
    ] = None,
    replace: Replace = False,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Generate a pool, clear it, store both and summarise. Start here.

    Running it again stores nothing twice.
    """
    from organswap.generator import generate
    from organswap.store import Database
    from organswap.store.names import check_name

    database = Database(db)
    if name is not None:
        check_name("pool", name)
    database.check_writable()
    with working("Generating"):
        pool = generate(organ, pairs, seed, profile=profile, database=database)
    if name is not None and not database.holds_pool(name, pool):
        database.check_pool_name(name, replace)
    with working("Clearing") as show:
        search = Search(time_limit, seed, progress=show.search)
        clearing = Workspace(db).clear(pool, Question(max_cycle), search).clearing
    with working("Storing"), writing(db) as database:
        usual = f"{pool.details['generator']['organ']}-{pairs}-seed{seed}"
        name = name or (usual if replace else _name_for(pool, usual, database))
        if not database.holds_pool(name, pool):
            database.save_pool(pool, name, replace=replace)
        earlier = _stored_as(clearing, name, database)
        number = earlier or database.save_clearing(name, clearing)

    pool = dataclasses.replace(pool, name=name)
    if as_json:
        print_json(result_object(pool, clearing, number))
        return
    say(summarise(pool, clearing))
    stored = "Already stored" if earlier else "Stored"
    say(f"\n{stored} as clearing {number} of pool {name} in {database.path}. Try next:\n")
    elsewhere = ["--db", str(db)] if db else []
    say("  " + shell_line("organswap", "sql", *elsewhere, _next_query(name, number)))


def _name_for(pool: Pool, usual: str, database: Database) -> str:
    """The usual name, with a number after it if another pool has it."""
    names = (usual if number == 1 else f"{usual}-{number}" for number in count(1))
    return next(n for n in names if not database.has_pool(n) or database.holds_pool(n, pool))


def _stored_as(clearing: Clearing, name: str, database: Database) -> int | None:
    """The number of a stored clearing with the same question and the same answer."""
    for number in database.clearing_numbers(name):
        stored = database.load_clearing(name, number)
        if "without" not in stored.details and all(
            getattr(stored, part) == getattr(clearing, part)
            for part in ("settings", "status", "bound", "matching")
        ):
            return number
    return None


def _next_query(name: str, number: int) -> str:
    literal = name.replace("'", "''")
    return (
        "SELECT sex, count(*) AS candidates, count(t.donor) AS matched FROM candidates c "
        f"LEFT JOIN transplants t ON (t.pool, t.clearing, t.candidate) = (c.pool, {number}, c.id) "
        f"WHERE c.pool = '{literal}' GROUP BY sex"
    )
