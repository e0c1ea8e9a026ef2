"""``organswap generate``"""

from __future__ import annotations

from typing import Annotated, Any, Literal

import typer

from organswap.cli.attribute_options import Attributes, attribute_shares
from organswap.cli.liver_options import liver_options
from organswap.cli.options import Db, ProfileName, Replace, Seed, option_group
from organswap.cli.output import counted, say
from organswap.cli.progress import working
from organswap.report import describe_pool
from organswap.workspace import Workspace


def _donors(text: str) -> int | list[float]:
    try:
        return [float(share) for share in text.split(",")] if "," in text else int(text)
    except ValueError:
        message = f"{text!r} is neither a whole number nor shares such as 0.9,0.1"
        raise typer.BadParameter(message, param_hint="--donors") from None


def _compatible_share(text: str) -> float | Literal["natural"]:
    try:
        return "natural" if text.casefold() == "natural" else float(text)
    except ValueError:
        message = f"{text!r} is neither a share from 0 to 1 nor natural"
        raise typer.BadParameter(message, param_hint="--compatible-share") from None


@option_group("liver", liver_options)
def generate(
    name: Annotated[str, typer.Argument(metavar="NAME", help="What to call the pool.")],
    organ: Annotated[
        str | None,
        typer.Option(
            "--organ",
            metavar="ORGAN",
            help="liver, kidney or both. Default: liver, or kidney for uk-2022 and us-kpd.",
        ),
    ] = None,
    pairs: Annotated[int, typer.Option(metavar="N", help="How many pairs.")] = 1024,
    failure_rate: Annotated[
        float, typer.Option(metavar="P", help="Chance that a compatible arc is left out.")
    ] = 0.0,
    altruists: Annotated[int, typer.Option(metavar="N", help="Donors with no candidate.")] = 0,
    donors: Annotated[
        str | None,
        typer.Option(
            metavar="N|SHARES",
            help="Donors for each candidate, or the shares with one, two and so on: 0.9,0.1. "
            "Default: the profile's, or 1.",
        ),
    ] = None,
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
    max_donor_age: Annotated[
        float | None,
        typer.Option(metavar="N", help="The oldest donor; inf for any. Default: the profile's."),
    ] = None,
    max_donor_bmi: Annotated[
        float | None,
        typer.Option(metavar="N", help="The greatest BMI of a donor, likewise."),
    ] = None,
    relatives: Annotated[
        bool | None,
        typer.Option(help="Blood relatives inherit blood types. Default: the profile's."),
    ] = None,
    meld: Annotated[
        bool | None, typer.Option(help="Liver candidates get a MELD. Default: the profile's.")
    ] = None,
    compatible_share: Annotated[
        str,
        typer.Option(
            metavar="P|natural",
            help="Chance that a pair is compatible; natural keeps all that come up.",
        ),
    ] = "0",
    attributes: Attributes = None,
    seed: Seed = 1,
    profile: ProfileName = "paper",
    replace: Replace = False,
    db: Db = None,
    *,
    liver: dict[str, Any],
) -> None:
    """Draw a pool from a profile's demographics, and store it."""
    workspace = Workspace(db)
    with working(f"Generating {counted(pairs, 'pair')}"):
        pool = workspace.generate(
            name,
            replace=replace,
            organ=organ,
            pairs=pairs,
            seed=seed,
            profile=profile,
            failure_rate=failure_rate,
            altruists=altruists,
            donors=None if donors is None else _donors(donors),
            liver_share=liver_share,
            liver_willingness=liver_willingness,
            spouse_effect=spouse_effect,
            max_donor_age=max_donor_age,
            max_donor_bmi=max_donor_bmi,
            relatives=relatives,
            meld=meld,
            compatible_share=_compatible_share(compatible_share),
            attributes=attribute_shares(attributes),
            **liver,
        )
    say(f"Stored pool {name!r} in {workspace.path}: {describe_pool(pool)}.")
