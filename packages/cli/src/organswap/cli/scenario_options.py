"""The settings of a simulation, as options. Each has the name of the scenario's own."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from organswap.cli.options import MaxChain, MaxCycle, ObjectiveName, ProfileName, Seed, TimeLimit


def _option(metavar: str, text: str) -> Any:
    return typer.Option(metavar=metavar, help=text)


def scenario_settings(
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
    arrivals: Annotated[float, _option("MEAN", "New pairs a month.")] = 213.0,
    liver_lifetime: Annotated[
        float, _option("MONTHS", "Mean life of a waiting liver candidate.")
    ] = 18.0,
    kidney_lifetime: Annotated[
        float, _option("MONTHS", "Mean life of a waiting kidney candidate.")
    ] = 56.6,
    match_failure: Annotated[float, _option("P", "Chance that a matched arc fails.")] = 0.5,
    failure_rate: Annotated[
        float, _option("P", "Chance that a compatible arc is left out before matching.")
    ] = 0.0,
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
    time_limit: TimeLimit = 60.0,
    profile: ProfileName = "paper",
    seed: Seed = 1,
) -> dict[str, Any]:
    """The options by name."""
    return dict(locals())
