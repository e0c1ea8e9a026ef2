"""``organswap run``."""

from __future__ import annotations

from typing import Annotated, Literal

import typer

from organswap.cli.options import Db, Json, MaxCycle, ProfileName, Replace, Seed, TimeLimit
from organswap.cli.output import print_json, say, shell_line
from organswap.cli.progress import working
from organswap.pool import Question, Search
from organswap.report import result_object, summarise
from organswap.workspace import Workspace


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
    workspace = Workspace(db)
    with working("Generating and clearing") as show:
        made = workspace.run(
            organ,
            pairs,
            seed,
            profile=profile,
            question=Question(max_cycle),
            search=Search(time_limit, seed, progress=show.search),
            name=name,
            replace=replace,
        )
    if as_json:
        print_json(result_object(made.pool, made.clearing, made.number))
        return
    say(summarise(made.pool, made.clearing))
    stored = "Stored" if made.is_new else "Already stored"
    name = made.pool.name
    say(f"\n{stored} as clearing {made.number} of pool {name} in {workspace.path}. Try next:\n")
    elsewhere = ["--db", str(db)] if db else []
    say("  " + shell_line("organswap", "sql", *elsewhere, _next_query(name, made.number)))


def _next_query(name: str, number: int | None) -> str:
    literal = name.replace("'", "''")
    return (
        "SELECT sex, count(*) AS candidates, count(t.donor) AS matched FROM candidates c "
        f"LEFT JOIN transplants t ON (t.pool, t.clearing, t.candidate) = (c.pool, {number}, c.id) "
        f"WHERE c.pool = '{literal}' GROUP BY sex"
    )
