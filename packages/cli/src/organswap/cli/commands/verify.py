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
from organswap.pool import InvalidMatchingError
from organswap.workspace import Workspace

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
    policy: Annotated[
        str | None,
        typer.Option(metavar="FILE.toml|NAME", help="Reject a result that answers another policy."),
    ] = None,
    max_cycle: MaxCycle = 3,
    max_chain: MaxChain = 3,
    objective: ObjectiveName = "transplants",
    success_probability: SuccessProbability = None,
    as_json: Json = False,
    db: Db = None,
    reading: dict[str, Any],
) -> None:
    """Check that a result answers its question, without trusting the solver.

    It checks arcs, caps, values, withdrawals, locks and the policy, and the bound that a
    certificate or the result's duals give. The question is the one that the result states, and is
    printed; pin it with --policy, the caps or the objective. Exit code 1 rejects the result.
    """
    settings = given(context, "max_cycle", "max_chain", "objective", "success_probability")
    workspace = Workspace(db)
    opened = open_pool(workspace, source, reading)
    try:
        with working("Verifying"):
            verdict = workspace.verify(
                opened, result, certificate=certificate, policy=policy, **settings
            )
    except InvalidMatchingError as fault:
        if as_json:
            print_json({"valid": False, "cause": str(fault)})
        else:
            say(f"Rejected: {fault}")
        raise typer.Exit(REJECTED) from None
    if as_json:
        answer = verdict.to_dict()
        print_json(answer | {"without": answer["question"]["without"]})
    else:
        say(str(verdict))
