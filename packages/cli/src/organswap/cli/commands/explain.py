"""``organswap explain``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from organswap.cli.match_runs import RunOptions, StoredNumber, asks_for_run
from organswap.cli.options import Db, Json, TimeLimit
from organswap.cli.output import print_json, print_table, say
from organswap.cli.pools import PoolArgument, open_pool, reads_files
from organswap.cli.progress import working
from organswap.report import result_notices
from organswap.workspace import MatchRun, Workspace

if TYPE_CHECKING:
    from organswap.models import DonorExplanation
    from organswap.pool import Exchange, Explanation


@reads_files
@asks_for_run
def explain(
    source: PoolArgument,
    candidate: Annotated[str, typer.Argument(metavar="CANDIDATE", help="The candidate's id.")],
    *,
    donor: Annotated[
        str | None,
        typer.Option(
            "--donor",
            metavar="DONOR",
            help="Say why this donor, or each donor of this pair, can or cannot give to them.",
        ),
    ] = None,
    number: StoredNumber = None,
    time_limit: TimeLimit = 60,
    as_json: Json = False,
    db: Db = None,
    options: RunOptions,
    reading: dict[str, Any],
) -> None:
    """Say why a candidate is unmatched, what it would cost to match them, and what would help.

    It explains a stored pool's latest clearing. A file, a pool with no clearing, or a pool with
    settings given here is cleared first. The time limit holds for that clearing, and again for
    the one that forces the candidate in.
    """
    from organswap import models

    workspace = Workspace(db)
    opened = open_pool(workspace, source, reading)
    pool = opened.pool
    if candidate in pool.candidates.rows and (donor is None or options.given):
        run: MatchRun | None = options.find(workspace, opened, number, time_limit)
    else:  # the answer needs no matching
        run = options.stored(workspace, opened, number)
    clearing = None if run is None else run.clearing
    notices = pool.origin.notices if clearing is None else result_notices(pool, clearing)
    context = {
        "clearing_status": clearing and clearing.status,
        "notices": [notice.text for notice in notices],
        "notice_records": [notice.to_dict() for notice in notices],
    }
    if donor is not None:
        answers = models.explain_donor(pool, candidate, donor, clearing)
        if as_json:
            best = max(answers, key=lambda each: (each.reason == "gives", each.can_give))
            print_json(best.to_dict() | {"donors": [each.to_dict() for each in answers]} | context)
        else:
            say("\n\n".join(map(_of_donor, answers)))
        return
    with working("Explaining"):
        explanation = models.explain(pool, candidate, clearing, time_limit=time_limit)
    if as_json:
        print_json(explanation.to_dict() | context)
        return
    _print(explanation)
    if clearing is not None and clearing.status != "optimal":
        say("\nThe clearing that this explains is not proven optimal.")


def _of_donor(answer: DonorExplanation) -> str:
    verb = answer.reason if answer.can_give else "cannot give"
    return f"Donor {answer.donor} {verb} to candidate {answer.candidate}.\n{answer.detail}"


def _print(explanation: Explanation) -> None:
    if explanation.reason == "not in the pool":
        say(explanation.detail)
        return
    reason = "left out in competition" if explanation.reason == "left out" else explanation.reason
    state = reason if reason in ("matched", "withdrawn") else f"unmatched: {reason}"
    say(f"Candidate {explanation.candidate} is {state}.\n{explanation.detail}")
    if explanation.exchange is not None:
        _print_exchange(explanation.exchange, "Their exchange")
    if (forcing := explanation.forcing) is not None:
        say(f"\nCost of forcing them in: {forcing.cost}.")
        say(f"Would lose their match: {', '.join(forcing.displaced) or 'nobody'}.")
        if forcing.also_matched:
            say(f"Would also gain one: {', '.join(forcing.also_matched)}.")
        _print_exchange(forcing.exchange, f"The {forcing.exchange.kind} that would do it")
    elif explanation.reason == "left out":
        say("\nThere was no time to work out the cost of forcing them in; raise --time-limit.")
    if explanation.near_misses:
        say("\nWhat would help:")
    for miss in explanation.near_misses:
        steps = zip(miss.exchange.donors, miss.exchange.candidates, strict=True)
        gifts = "; ".join(f"{donor} gives to {candidate}" for donor, candidate in steps)
        kind: str = miss.exchange.kind
        if kind == "cycle" and len(miss.exchange) == 1:
            kind = "direct transplant"
        cost = f" It needs {', '.join(miss.needs)}, now in another exchange." if miss.needs else ""
        say(f"- {miss.change}\n  That opens a {kind}: {gifts}.{cost}")


def _print_exchange(exchange: Exchange, title: str) -> None:
    steps = zip(exchange.donors, exchange.candidates, strict=True)
    print_table(("donor", "gives to"), steps, f"\n{title}:")
