"""``organswap simulate``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from organswap.cli.liver_options import liver_options
from organswap.cli.options import Db, Json, Replace, option_group
from organswap.cli.output import counted, print_json, print_table, say
from organswap.cli.progress import working
from organswap.cli.scenario_options import scenario_settings
from organswap.workspace import Workspace

if TYPE_CHECKING:
    from organswap.simulation import Run


@option_group("liver", liver_options)
@option_group("settings", scenario_settings)
def simulate(
    name: Annotated[
        str | None, typer.Argument(help="The run's name. Default: simulation-1, -2 and so on.")
    ] = None,
    *,
    settings: dict[str, Any],
    liver: dict[str, Any],
    as_json: Json = False,
    replace: Replace = False,
    db: Db = None,
) -> None:
    """Simulate an exchange month by month, and store its history.

    Each month pairs arrive, some candidates die waiting, the pool is cleared, and some matched
    arcs fail. Start from a --preset: paper and jair-2017 are Dickerson and Sandholm's joint liver
    and kidney exchanges, and uk is a kidney scheme with absence, delay and recourse. The defaults
    shown hold without one.
    """
    from organswap.simulation import Scenario

    scenario = Scenario().changed(settings | liver)
    with working("Simulating") as show:
        stored = Workspace(db).simulate(
            name,
            scenario,
            replace=replace,
            progress=lambda month: show(f"month {month} of {scenario.months}"),
        )
    if as_json:
        print_json({"name": stored.name, **stored.run.to_dict()})
    else:
        _summarise(stored.name, stored.run)


def _summarise(name: str, run: Run) -> None:
    summary = run.to_dict()
    say(f"{name}: {counted(run.settings['months'], 'month')} in {run.seconds:.1f} s")
    say()
    groups = summary["by_organ"] | ({"all": run.totals()} if len(summary["by_organ"]) > 1 else {})
    print_table(
        ["organ", "entered", "matches", "transplanted", "died waiting", "still waiting"],
        ([organ, *totals.values()] for organ, totals in groups.items()),
    )
    say()
    say("Matches are counted before failures, so a candidate can count in several months.")
    if saved := len(run.matches.filter(run.matches["attempt"] > 0, outcome="transplanted")):
        say(f"Recourse made {saved:,} of the transplants.")
    if tested := len(run.tests):
        failed = len(run.tests.filter(succeeded=False))
        say(f"Of {counted(tested, 'arc')} tested before a clearing, {failed:,} failed.")
    if pending := len(run.matches.filter(outcome="pending")):
        say(f"The run ended before {counted(pending, 'planned transplant')} came due.")
    say(f"{run.proven} of {counted(len(run.clearings), 'clearing')} proven optimal.")
    if run.proven < len(run.clearings):
        say("The others met the time limit, so the same seed may give a slightly different run.")
    say('Try next: organswap sql "FROM simulation_outcomes_by_blood_type ORDER BY ALL"')
