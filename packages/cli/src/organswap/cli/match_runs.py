"""The options that ask for a match run, and the choice between a stored clearing and a new one."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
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

if TYPE_CHECKING:
    from organswap.cli.pools import OpenedPool
    from organswap.pool import Clearing

Alternatives = Annotated[
    int, typer.Option(min=0, metavar="N", help="Also find the N next best matchings that differ.")
]
StoredNumber = Annotated[
    int | None,
    typer.Option("--clearing", metavar="N", help="A stored clearing. Default: the latest."),
]

_KEYWORDS = (
    *("max_cycle", "max_chain", "objective", "priorities", "success_probability", "method"),
    *("policy", "compatible", "compatible_by", "after", "lock", "unlock"),
)


@dataclass(frozen=True)
class MatchRun:
    """Those keywords of ``clear_run`` that the user gave, with ``after`` as it was typed."""

    settings: dict[str, Any]

    def clear(self, opened: OpenedPool, db: Path | None, **keywords: Any) -> Clearing:
        """A new clearing, which is not yet stored."""
        settings = dict(self.settings)
        if "after" in settings:
            from organswap.policy.next_run import read_earlier
            from organswap.store import Database

            name = None if opened.database is None else opened.pool.name
            settings["after"] = read_earlier(settings["after"], Database(db), name)
        return _noted(opened, search(opened.pool, **settings, **keywords))

    def stored(self, opened: OpenedPool, number: int | None) -> Clearing | None:
        """The clearing of that number. With none, the latest, unless settings were given."""
        from organswap.files.errors import warn
        from organswap.pool import InputError
        from organswap.rules.run_wording import result_notices

        database, name = opened.database, opened.pool.name
        if number is not None and (self.settings or database is None):
            raise InputError(
                "--clearing names a clearing of a stored pool, with its own settings; "
                "to change those or add to them, use --after"
            )
        if database is None or self.settings:
            return None
        if number is None and not (number := max(database.clearing_numbers(name), default=0)):
            return None
        clearing = database.load_clearing(name, number)
        note(f"Using clearing {number} of pool {name}.")
        for notice in result_notices(opened.pool, clearing, of_pool=False):
            warn(notice)
        return _noted(opened, clearing)

    def find(
        self, opened: OpenedPool, db: Path | None, number: int | None, time_limit: float | None
    ) -> Clearing:
        """A stored clearing if there is one to use, and else a new one. Nothing is stored."""
        if (clearing := self.stored(opened, number)) is not None:
            return clearing
        if opened.database is not None:
            name = opened.pool.name
            note(f"Clearing pool {name} for this answer only; `organswap clear` stores a clearing.")
        return self.clear(opened, db, time_limit=time_limit)


def _noted(opened: OpenedPool, clearing: Clearing) -> Clearing:
    from organswap.policy.next_run import note_left_behind

    if opened.database is None:
        return clearing
    return note_left_behind(opened.database, opened.pool, clearing)


@withdraws
def _gather(
    context: typer.Context,
    max_cycle: MaxCycle = 3,
    max_chain: MaxChain = 3,
    objective: ObjectiveName = "transplants",
    priorities: Priorities = None,
    success_probability: SuccessProbability = None,
    policy: Annotated[
        str | None,
        typer.Option(
            metavar="FILE.toml|NAME",
            help="A policy file, or a bundled one: uk, optn, liver. none drops an inherited one.",
        ),
    ] = None,
    compatible: Annotated[
        str | None,
        typer.Option(
            metavar="no-worse|better", help="How compatible pairs must fare in an exchange."
        ),
    ] = None,
    compatible_by: Annotated[
        str | None, typer.Option(metavar="graft|score", help="What --compatible compares.")
    ] = None,
    after: Annotated[
        str | None,
        typer.Option(
            metavar="CLEARING",
            help="Inherit a run's settings and withdrawals, and keep its exchanges where the "
            "priorities allow: a clearing's number, a stored POOL or POOL:N, or a RESULT.json.",
        ),
    ] = None,
    lock: Annotated[
        list[str] | None,
        typer.Option(metavar="CANDIDATE", help="With --after: keep their exchange at any cost."),
    ] = None,
    unlock: Annotated[
        list[str] | None,
        typer.Option(metavar="CANDIDATE", help="With --after: lift the lock on their exchange."),
    ] = None,
    *,
    withdrawals: dict[str, Any],
) -> MatchRun:
    settings = given(context, *_KEYWORDS) | withdrawals
    if policy is not None and policy.lower() == "none":
        settings["policy"] = None
    return MatchRun(settings)


asks_for_run = option_group("run", _gather)
