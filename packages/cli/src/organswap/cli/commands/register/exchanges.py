"""The commands that take an exchange from a run to its transplants."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from organswap.cli.commands.register.entry import Candidate, Donor, Entry, ExchangeId, records
from organswap.cli.match_runs import Alternatives, Compatible, CompatibleBy, PolicyName
from organswap.cli.options import (
    MaxChain,
    MaxCycle,
    ObjectiveName,
    Priorities,
    Seed,
    SuccessProbability,
    TimeLimit,
    given,
    option_group,
)
from organswap.cli.output import print_json, print_table, say
from organswap.cli.progress import working
from organswap.cli.sheet_options import meanings
from organswap.pool import InputError, Search

OneCandidate = Annotated[
    str | None,
    typer.Option("--candidate", metavar="ID", help="Only this candidate's transplant."),
]


def _changes(
    context: typer.Context,
    policy: PolicyName = None,
    max_cycle: MaxCycle = 3,
    max_chain: MaxChain = 3,
    objective: ObjectiveName = "transplants",
    priorities: Priorities = None,
    success_probability: SuccessProbability = None,
    compatible: Compatible = None,
    compatible_by: CompatibleBy = None,
    learn_by: Annotated[
        str | None,
        typer.Option(
            metavar="A,B,...|none",
            help="Learn chances from earlier offers, by columns such as candidate.cpra.",
        ),
    ] = None,
    crossmatch_days: Annotated[
        int | None, typer.Option(metavar="N", help="How long a negative crossmatch counts.")
    ] = None,
    screen_days: Annotated[
        int | None, typer.Option(metavar="N", help="How often antibodies are screened.")
    ] = None,
) -> dict[str, Any]:
    changes = given(
        context,
        *("policy", "max_cycle", "max_chain", "objective", "priorities", "success_probability"),
        *("compatible", "compatible_by", "crossmatch_days", "screen_days"),
    )
    if policy is not None and policy.lower() == "none":
        changes["policy"] = None
    if learn_by is not None:
        changes["learn_by"] = [] if learn_by.lower() == "none" else learn_by.split(",")
    return changes


_takes_settings = option_group("changes", _changes)


@_takes_settings
@records
def settings(*, entry: Entry, changes: dict[str, Any]) -> None:
    """Show the settings of the register's runs, or change them."""
    if changes:
        entry.confirm(entry.register.configure(changes, entry.stamp))
        return
    current = entry.register.settings.to_dict()
    if entry.as_json:
        print_json(current)
        return
    current["policy"] = current["policy"] and current["policy"]["name"]
    del current["ranked"]
    shown = {name: ", ".join(v) if isinstance(v, list) else v for name, v in current.items()}
    rows = [(name, "none" if v in (None, "") else str(v)) for name, v in shown.items()]
    print_table(("setting", "value"), rows)


@_takes_settings
@records
def run(
    *,
    alternatives: Alternatives = 0,
    time_limit: TimeLimit = 60,
    seed: Seed = 1,
    entry: Entry,
    changes: dict[str, Any],
) -> None:
    """Clear the register's pool, store the run with its proof, and propose its exchanges.

    It takes the register's settings. Those that you give here hold for later runs too.
    """
    from organswap.report import run_object, summarise_run

    with working("Clearing") as show:
        search = Search(time_limit, seed, progress=show.search)
        found = entry.register.run(
            entry.stamp, changes=changes, search=search, alternatives=alternatives
        )
    if entry.as_json:
        print_json(run_object(found))
    else:
        say(summarise_run(found))


@records
def propose(
    alternative: Annotated[
        int, typer.Argument(min=1, metavar="N", help="The number of one of the run's alternatives.")
    ],
    *,
    entry: Entry,
) -> None:
    """Propose an alternative of the latest run, in place of its matching."""
    entry.confirm(entry.register.propose(alternative, entry.stamp))


@records
def approve(
    exchanges: Annotated[list[int], typer.Argument(metavar="EXCHANGE...", help="Their ids.")],
    *,
    entry: Entry,
) -> None:
    """Approve exchanges, all or none. Their people then stay out of later runs."""
    entry.confirm(entry.register.approve(exchanges, entry.stamp))


@records
def crossmatch(
    donor: Annotated[str | None, typer.Argument(metavar="DONOR")] = None,
    candidate: Annotated[str | None, typer.Argument(metavar="CANDIDATE")] = None,
    result: Annotated[str | None, typer.Argument(metavar="positive|negative")] = None,
    *,
    method: Annotated[
        str, typer.Option(metavar="NAME", help="How it was tested, such as flow or CDC.")
    ] = "",
    file: Annotated[
        Path | None,
        typer.Option(
            "--file", metavar="FILE", help="A laboratory's table, in place of one result."
        ),
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADING=NAME", help="What a column of that table holds. Repeatable."),
    ] = None,
    date_order: Annotated[
        str | None, typer.Option(metavar="dmy|mdy", help="How to read its dates, such as 03/04/26.")
    ] = None,
    entry: Entry,
) -> None:
    """Record a crossmatch, or a table of them. A positive one holds until it is lifted."""
    if file is not None and donor is None:
        from organswap.formats import SheetOptions

        columns = meanings("--column", "HEADING=NAME", column) or {}
        options = SheetOptions(columns=columns, date_order=date_order)
        receipt = entry.register.import_crossmatches(
            file, entry.stamp, options=options, method=method
        )
    elif file is None and donor is not None and candidate is not None and result is not None:
        receipt = entry.register.crossmatch(donor, candidate, result, entry.stamp, method=method)
    else:
        raise InputError("give either DONOR CANDIDATE positive|negative, or --file FILE")
    entry.confirm(receipt)


@records
def refuse(donor: Donor, candidate: Candidate, *, entry: Entry) -> None:
    """Record that a candidate's centre will not take a donor. It holds until it is lifted."""
    entry.confirm(entry.register.refuse(donor, candidate, entry.stamp))


@records
def lift(donor: Donor, candidate: Candidate, *, entry: Entry) -> None:
    """Lift a positive crossmatch or a refusal. It needs --reason."""
    entry.confirm(entry.register.lift(donor, candidate, entry.stamp))


@records
def schedule(
    exchange: ExchangeId,
    day: Annotated[str, typer.Argument(metavar="DATE", help="The day of the surgery.")],
    *,
    candidate: OneCandidate = None,
    entry: Entry,
) -> None:
    """Set the day of an approved exchange's surgeries."""
    entry.confirm(entry.register.schedule(exchange, day, entry.stamp, candidate=candidate))


@records
def transplant(
    donor: Donor,
    candidate: Annotated[str | None, typer.Argument(metavar="CANDIDATE")] = None,
    *,
    waiting_list: Annotated[
        bool,
        typer.Option("--waiting-list", help="In place of a candidate: the chain ends at the list."),
    ] = False,
    entry: Entry,
) -> None:
    """Record a transplant that has taken place."""
    if waiting_list == (candidate is not None):
        raise InputError("name either the candidate who received, or --waiting-list")
    entry.confirm(entry.register.transplant(donor, candidate, entry.stamp))


@records
def cancel(exchange: ExchangeId, *, candidate: OneCandidate = None, entry: Entry) -> None:
    """Call off what is left of an exchange. Say why with --reason."""
    entry.confirm(entry.register.cancel(exchange, entry.stamp, candidate=candidate))
