"""``organswap generate``"""

from __future__ import annotations

from typing import Annotated, Any

import typer

from organswap.cli import databases
from organswap.cli.liver_options import liver_options
from organswap.cli.options import Db, ProfileName, Replace, Seed, option_group
from organswap.cli.output import say
from organswap.cli.progress import working
from organswap.cli.summary import describe_pool
from organswap.pool.wording import counted


def _donors(text: str) -> int | list[float]:
    try:
        return [float(share) for share in text.split(",")] if "," in text else int(text)
    except ValueError:
        message = f"{text!r} is neither a whole number nor shares such as 0.9,0.1"
        raise typer.BadParameter(message, param_hint="--donors") from None


@option_group("liver", liver_options)
def generate(
    name: Annotated[str, typer.Argument(metavar="NAME", help="What to call the pool.")],
    organ: Annotated[
        str, typer.Option("--organ", metavar="ORGAN", help="liver, kidney or both.")
    ] = "liver",
    pairs: Annotated[int, typer.Option(metavar="N", help="How many incompatible pairs.")] = 1024,
    failure_rate: Annotated[
        float, typer.Option(metavar="P", help="Chance that a compatible arc is left out.")
    ] = 0.0,
    altruists: Annotated[int, typer.Option(metavar="N", help="Donors with no candidate.")] = 0,
    donors: Annotated[
        str,
        typer.Option(
            metavar="N|SHARES",
            help="Donors for each candidate, or the shares with one, two and so on: 0.9,0.1.",
        ),
    ] = "1",
    liver_share: Annotated[
        float | None,
        typer.Option(metavar="P", help="With both organs, the livers. Default: the profile's."),
    ] = None,
    liver_willingness: Annotated[
        float,
        typer.Option(metavar="P", help="Chance that a kidney candidate's donor offers a liver."),
    ] = 1.0,
    spouse_effect: Annotated[
        str | None,
        typer.Option(
            metavar="WHOM",
            help="A wife is more sensitised to: husband, or everyone (the default for saidman).",
        ),
    ] = None,
    seed: Seed = 1,
    profile: ProfileName = "paper",
    replace: Replace = False,
    db: Db = None,
    *,
    liver: dict[str, Any],
) -> None:
    """Draw a pool from a profile's demographics, and store it."""
    from organswap import generator
    from organswap.store import Database

    database = Database(db)
    database.check_pool_name(name, replace)
    with working(f"Generating {counted(pairs, 'pair')}"):
        pool = generator.generate(
            organ,
            pairs,
            seed,
            name=name,
            profile=profile,
            database=database,
            failure_rate=failure_rate,
            altruists=altruists,
            donors=_donors(donors),
            liver_share=liver_share,
            liver_willingness=liver_willingness,
            spouse_effect=spouse_effect,
            **liver,
        )
    with working(f"Storing {counted(len(pool.arcs), 'arc')}"), databases.writing(db) as database:
        database.save_pool(pool, replace=replace)
    say(f"Stored pool {name!r} in {database.path}: {describe_pool(pool)}.")
