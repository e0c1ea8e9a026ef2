"""``organswap verify``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from organswap.cli.options import (
    Db,
    Json,
    MaxChain,
    MaxCycle,
    ObjectiveName,
    SuccessProbability,
    given,
)
from organswap.cli.output import print_json, say
from organswap.cli.pools import PoolArgument, open_pool, reads_files
from organswap.cli.progress import working

REJECTED = 1


@reads_files
def verify(
    context: typer.Context,
    source: PoolArgument,
    result: Annotated[
        Path, typer.Argument(metavar="RESULT.json", help="What `clear --json` printed.")
    ],
    *,
    certificate: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="What `clear --certificate` wrote, to confirm the bound."
        ),
    ] = None,
    max_cycle: MaxCycle = 3,
    max_chain: MaxChain = 3,
    objective: ObjectiveName = "transplants",
    success_probability: SuccessProbability = None,
    as_json: Json = False,
    db: Db = None,
    reading: dict[str, Any],
) -> None:
    """Check a result against its pool, without a solver.

    It checks arcs, disjointness, caps, value, withdrawals, locks and the result's policy, and the
    bound that a certificate or the result's duals give. Caps and objective are those that the
    result states, unless you give them. Exit code 1 rejects it.
    """
    from organswap.formats import read_clearing
    from organswap.policy.next_run import verify_run
    from organswap.pool import InvalidMatchingError

    settings = given(context, "max_cycle", "max_chain", "objective", "success_probability")
    pool = open_pool(source, db, reading).pool
    try:
        stated = read_clearing(result, pool, **settings)
        with working("Verifying"):
            verdict = verify_run(
                pool, stated.clearing, certificate=certificate, transplants=stated.transplants
            )
    except InvalidMatchingError as fault:
        if as_json:
            print_json({"valid": False, "cause": str(fault)})
        else:
            say(f"Rejected: {fault}")
        raise typer.Exit(REJECTED) from None
    without, details = stated.clearing.without, stated.clearing.details
    if as_json:
        print_json(verdict.to_dict() | {"without": without.to_dict()})
        return
    if without:
        say(f"As the result states, the pool is taken without {without}.")
    if "policy" in details:
        say(f"The result's own policy, {details['policy']['name']}, was evaluated again and holds.")
    say(str(verdict))
