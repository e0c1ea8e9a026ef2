"""The options that ask for a match run, and the choice between a stored clearing and a new one."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Annotated, Any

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
from organswap.cli.progress import working
from organswap.cli.withdrawals import withdraws
from organswap.pool import InputError, Search
from organswap.workspace import MatchRun, OpenedPool, Workspace

Alternatives = Annotated[
    int, typer.Option(min=0, metavar="N", help="Also find the N next best matchings that differ.")
]
PolicyName = Annotated[
    str | None,
    typer.Option(
        metavar="FILE.toml|NAME",
        help="A policy file, or a bundled one: uk, optn, liver. none drops an inherited one.",
    ),
]
Compatible = Annotated[
    str | None,
    typer.Option(metavar="no-worse|better", help="How compatible pairs must fare in an exchange."),
]
CompatibleBy = Annotated[
    str | None,
    typer.Option(
        metavar="WHAT",
        help="What --compatible compares: graft (the donor's risk), graft-and-size (the "
        "candidate's graft too) or score.",
    ),
]
StoredNumber = Annotated[
    int | None,
    typer.Option("--clearing", metavar="N", help="A stored clearing. Default: the latest."),
]

_KEYWORDS = (
    *("max_cycle", "max_chain", "objective", "priorities", "success_probability", "method"),
    "seeding",
    *("policy", "compatible", "compatible_by", "after", "lock", "unlock"),
)


_OF_FOLLOWING = ("after", "reinstate", "lock", "unlock")


@dataclass(frozen=True)
class RunOptions:
    """Those options of a match run that the user gave, by their names in ``Workspace.clear``."""

    given: dict[str, Any]

    def clear(
        self,
        workspace: Workspace,
        opened: OpenedPool,
        search: Search,
        operation: Callable[..., MatchRun] = Workspace.clear,
        **keywords: Any,
    ) -> MatchRun:
        """A new clearing, which is not yet stored."""
        changes = dict(self.given)
        following = {name: changes.pop(name) for name in _OF_FOLLOWING if name in changes}
        with working("Clearing", quietly=search.log is not None) as show:
            search = replace(search, progress=show.search)
            return operation(
                workspace,
                opened,
                search=search,
                changes=changes,
                store=False,
                **following,
                **keywords,
            )

    def stored(
        self, workspace: Workspace, opened: OpenedPool, number: int | None
    ) -> MatchRun | None:
        """The clearing of that number. With none, the latest, unless settings were given."""
        if number is not None and (self.given or not opened.is_stored):
            raise InputError(
                "--clearing names a clearing of a stored pool, with its own settings; "
                "to change those or add to them, use --after"
            )
        run = None if self.given else workspace.stored_run(opened, number)
        if run is not None:
            note(f"Using clearing {run.number} of pool {run.pool.name}.")
        return run

    def find(
        self, workspace: Workspace, opened: OpenedPool, number: int | None, time_limit: float | None
    ) -> MatchRun:
        """A stored clearing if there is one to use, and else a new one. Nothing is stored."""
        if (run := self.stored(workspace, opened, number)) is not None:
            return run
        if opened.is_stored:
            name = opened.pool.name
            note(f"Clearing pool {name} for this answer only; `organswap clear` stores a clearing.")
        return self.clear(workspace, opened, Search(time_limit))


@withdraws
def _gather(
    context: typer.Context,
    max_cycle: MaxCycle = 3,
    max_chain: MaxChain = 3,
    objective: ObjectiveName = "transplants",
    priorities: Priorities = None,
    success_probability: SuccessProbability = None,
    policy: PolicyName = None,
    compatible: Compatible = None,
    compatible_by: CompatibleBy = None,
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
) -> RunOptions:
    settings = given(context, *_KEYWORDS) | withdrawals
    if policy is not None and policy.lower() == "none":
        settings["policy"] = None
    return RunOptions(settings)


asks_for_run = option_group("options", _gather)
