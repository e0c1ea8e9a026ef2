"""The settings of a simulation, as options. Each has the name of the scenario's own."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from organswap.cli.options import (
    MaxChain,
    MaxCycle,
    ObjectiveName,
    Priorities,
    ProfileName,
    Seed,
    TimeLimit,
    given,
)


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def scenario_settings(
    context: typer.Context,
    preset: Annotated[
        str | None,
        _option("NAME", "paper, jair-2017 or uk: a whole scenario, for options to change."),
    ] = None,
    organ: Annotated[str, _option("ORGAN", "liver, kidney or both.")] = "both",
    pools: Annotated[str, _option("KIND", "joint, or separate: one pool an organ.")] = "joint",
    liver_share: Annotated[
        float | None, _option("P", "Share of candidates who need a liver. Default: the profile's.")
    ] = None,
    liver_willingness: Annotated[
        float, _option("P", "Chance that a kidney candidate's donor would give a liver lobe.")
    ] = 1.0,
    months: Annotated[int, _option("N", "How long the exchange runs.")] = 24,
    start_pairs: Annotated[int, _option("N", "Pairs waiting at the start.")] = 1024,
    start_cpra: Annotated[
        float, _option("P", "Least cpra, from 0 to 1, of the starting kidney candidates.")
    ] = 0.0,
    start_pool: Annotated[
        str | None, _option("NAME_OR_FILE", "A pool whose people wait at the start.")
    ] = None,
    arrivals: Annotated[float, _option("MEAN", "New pairs a month.")] = 213.0,
    clear_at_start: Annotated[
        bool,
        typer.Option(help="Whether month 1 clears the starting pool, before anyone comes or goes."),
    ] = False,
    liver_lifetime: Annotated[
        float, _option("MONTHS", "Mean life of a waiting liver candidate.")
    ] = 18.0,
    kidney_lifetime: Annotated[
        float, _option("MONTHS", "Mean life of a waiting kidney candidate.")
    ] = 56.6,
    meld_deaths: Annotated[
        bool,
        typer.Option(help="Whether liver candidates die at the rate that their MELD predicts."),
    ] = False,
    match_failure: Annotated[
        float, _option("P", "Chance that a matched arc, or exchange, fails.")
    ] = 0.5,
    failure_unit: Annotated[
        str, _option("UNIT", "What --match-failure is about: arc or exchange.")
    ] = "arc",
    failure_by_cpra: Annotated[
        bool,
        typer.Option(help="Whether an arc's chance of failing rises with the candidate's cPRA."),
    ] = False,
    failure_rate: Annotated[
        float, _option("P", "Chance that a compatible arc is left out before matching.")
    ] = 0.0,
    absence: Annotated[
        float, _option("P", "Chance that a pair or an altruist is away in any one month.")
    ] = 0.0,
    delay: Annotated[int, _option("MONTHS", "From a clearing to its surgeries.")] = 0,
    recourse: Annotated[
        bool,
        typer.Option(help="Whether a broken exchange's people are cleared again among themselves."),
    ] = False,
    start_altruists: Annotated[int, _option("N", "Altruists waiting at the start.")] = 0,
    altruist_arrivals: Annotated[float, _option("MEAN", "New altruists a month.")] = 0.0,
    bridge_donors: Annotated[
        bool, typer.Option(help="Whether a chain's last donor stays, to start a later chain.")
    ] = True,
    donor_dropout: Annotated[
        float, _option("P", "Monthly chance that a waiting altruist or bridge donor leaves.")
    ] = 0.0,
    match_interval: Annotated[int, _option("MONTHS", "From one clearing to the next.")] = 1,
    max_cycle: MaxCycle = 3,
    max_chain: MaxChain = 3,
    objective: ObjectiveName = "transplants",
    priorities: Priorities = None,
    policy: Annotated[
        str | None,
        _option("FILE.toml|NAME", "A policy for every clearing, such as uk or look-ahead."),
    ] = None,
    time_limit: TimeLimit = 60.0,
    profile: ProfileName = "paper",
    max_donor_age: Annotated[
        float | None, _option("YEARS", "Age of the oldest donor. Default: the profile's limit.")
    ] = None,
    max_donor_bmi: Annotated[
        float | None, _option("BMI", "Greatest BMI of a donor. Default: the profile's limit.")
    ] = None,
    relatives: Annotated[
        bool | None,
        typer.Option(help="Whether relatives inherit blood types. Default: as in the profile."),
    ] = None,
    compatible_share: Annotated[
        float, _option("P", "Share of pairs whose own donor can give to them.")
    ] = 0.0,
    seed: Seed = 1,
) -> dict[str, Any]:
    """The options that were typed, by name. Only those may change a preset."""
    return given(context, *(name for name in locals() if name != "context"))
