"""Which clearing ``explain`` and ``report`` speak of: a stored one, or one made for the purpose."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated, Any

import typer

from organswap.cli.options import (
    MaxChain,
    MaxCycle,
    ObjectiveName,
    Priorities,
    SuccessProbability,
    given,
    option_group,
)
from organswap.cli.output import note
from organswap.cli.searching import search
from organswap.cli.withdrawals import withdraws
from organswap.pool import Withdrawals

if TYPE_CHECKING:
    from organswap.cli.pools import OpenedPool
    from organswap.pool import Clearing, Pool

_SETTINGS = ("max_cycle", "max_chain", "objective", "priorities", "success_probability")


@dataclass(frozen=True)
class MatchRun:
    """The number of a stored clearing, or the settings that the user gave for a new one."""

    number: int | None
    settings: dict[str, Any]
    without: Withdrawals

    def find(self, opened: OpenedPool, time_limit: float | None) -> tuple[Pool, Clearing]:
        """The clearing, and the pool as that clearing saw it. Nothing is stored."""
        from organswap.pool import InputError

        database, name = opened.database, opened.pool.name
        is_new = bool(self.settings or self.without)
        if self.number is not None and (is_new or database is None):
            raise InputError("--clearing names a clearing of a stored pool, with its own settings")
        if database is not None:
            numbers = database.clearing_numbers(name)
            if self.number is not None or (numbers and not is_new):
                number = numbers[-1] if self.number is None else self.number
                clearing = database.load_clearing(name, number)
                note(f"Using clearing {number} of pool {name}.")
                return clearing.pool_left(opened.pool), clearing
            note(f"Clearing pool {name} for this answer only; `organswap clear` stores a clearing.")
        clearing = search(opened.pool, without=self.without, time_limit=time_limit, **self.settings)
        return clearing.pool_left(opened.pool), clearing


@withdraws
def _gather(
    context: typer.Context,
    clearing: Annotated[
        int | None, typer.Option(metavar="N", help="A stored clearing. Default: the latest.")
    ] = None,
    max_cycle: MaxCycle = 3,
    max_chain: MaxChain = 3,
    objective: ObjectiveName = "transplants",
    priorities: Priorities = None,
    success_probability: SuccessProbability = None,
    *,
    without: Withdrawals,
) -> MatchRun:
    return MatchRun(clearing, given(context, *_SETTINGS), without)


chooses_match_run = option_group("run", _gather)
