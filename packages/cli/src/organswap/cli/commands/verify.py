"""``organswap verify``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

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

if TYPE_CHECKING:
    from organswap.pool import Clearing, Pool, Withdrawals

REJECTED = 1


@reads_files
def verify(
    context: typer.Context,
    source: PoolArgument,
    result: Annotated[
        Path, typer.Argument(metavar="RESULT.json", help="What `clear --json` printed.")
    ],
    *,
    max_cycle: MaxCycle = 3,
    max_chain: MaxChain = 3,
    objective: ObjectiveName = "transplants",
    success_probability: SuccessProbability = None,
    as_json: Json = False,
    db: Db = None,
    reading: dict[str, Any],
) -> None:
    """Check a result against its pool, without a solver.

    It checks arcs, disjointness, caps and value, and any bound that the result's duals give. Caps
    and objective are those that the result states, unless you give them. Exit code 1 rejects it.
    """
    from organswap import models
    from organswap.pool import InvalidMatchingError, read_clearing

    settings = given(context, "max_cycle", "max_chain", "objective", "success_probability")
    pool = open_pool(source, db, reading).pool
    try:
        stated = read_clearing(result, pool, **settings)
        without, pool = _as_cleared(pool, stated.clearing, result)
        with working("Verifying"):
            verdict = models.verify(pool, stated.clearing, transplants=stated.transplants)
    except InvalidMatchingError as fault:
        if as_json:
            print_json({"valid": False, "cause": str(fault)})
        else:
            say(f"Rejected: {fault}")
        raise typer.Exit(REJECTED) from None
    if as_json:
        print_json(verdict.to_dict() | {"without": without.to_dict()})
        return
    if without:
        say(f"As the result states, the pool is taken without {without}.")
    say(str(verdict))


def _as_cleared(pool: Pool, clearing: Clearing, file: Path) -> tuple[Withdrawals, Pool]:
    """What a result says it did without, and the pool that this leaves."""
    from organswap.pool import InputError, InvalidMatchingError

    try:
        without = clearing.without
    except InputError:
        cause = "expected lists of candidates, donors and arcs"
        raise InputError(cause, file, "details.without") from None
    try:
        return without, without.apply(pool)
    except InputError as error:
        raise InvalidMatchingError(f"the result is for another pool: {error}") from None
