"""``organswap explain``."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Any

import typer

from organswap.cli.match_runs import MatchRun, chooses_match_run
from organswap.cli.options import Db, Json, TimeLimit
from organswap.cli.output import print_json, print_table, say
from organswap.cli.pools import PoolArgument, open_pool, reads_files
from organswap.cli.progress import working

if TYPE_CHECKING:
    from organswap.pool import Exchange, Explanation


@reads_files
@chooses_match_run
def explain(
    source: PoolArgument,
    candidate: Annotated[str, typer.Argument(metavar="CANDIDATE", help="The candidate's id.")],
    *,
    time_limit: TimeLimit = 60,
    as_json: Json = False,
    db: Db = None,
    run: MatchRun,
    reading: dict[str, Any],
) -> None:
    """Say why a candidate is unmatched, and what it would cost to match them.

    It explains a stored pool's latest clearing. A file, a pool with no clearing, or a pool with
    settings given here is cleared first. The time limit holds for that clearing, and again for
    the one that forces the candidate in.
    """
    from organswap import models
    from organswap.pool import InputError
    from organswap.pool.rules import notices

    opened = open_pool(source, db, reading)
    opened.pool.candidate_row(candidate)
    pool, clearing = run.find(opened, time_limit)
    if candidate not in pool.candidates.rows:
        raise InputError(f"candidate {candidate!r} was withdrawn from this clearing")
    with working("Explaining"):
        explanation = models.explain(pool, candidate, clearing, time_limit=time_limit)
    if as_json:
        context = {"clearing_status": clearing.status, "notices": notices(pool)}
        print_json(explanation.to_dict() | context)
        return
    _print(explanation)
    if clearing.status != "optimal":
        say("\nThe clearing that this explains is not proven optimal.")


def _print(explanation: Explanation) -> None:
    reason = "left out in competition" if explanation.reason == "left out" else explanation.reason
    state = reason if reason == "matched" else f"unmatched: {reason}"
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


def _print_exchange(exchange: Exchange, title: str) -> None:
    steps = zip(exchange.donors, exchange.candidates, strict=True)
    print_table(("donor", "gives to"), steps, f"\n{title}:")
