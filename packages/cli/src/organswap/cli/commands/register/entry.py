"""What every command that records has: its stamp, its register, and the way it answers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any

import typer

from organswap.cli.flags import as_flags
from organswap.cli.options import Db, Json, option_group
from organswap.cli.output import note_warning, print_json, say
from organswap.pool import Notice
from organswap.register import Event, Receipt, Register, Stamp
from organswap.workspace import Workspace

MANY_EVENTS = 20
"""With more events than this, an answer counts them in place of listing them."""

Donor = Annotated[str, typer.Argument(metavar="DONOR", help="A donor's id.")]
Candidate = Annotated[str, typer.Argument(metavar="CANDIDATE", help="A candidate's id.")]
Someone = Annotated[str, typer.Argument(metavar="ID", help="A candidate's or a donor's id.")]
ExchangeId = Annotated[int, typer.Argument(metavar="EXCHANGE", help="An exchange's id.")]
Role = Annotated[
    str | None,
    typer.Option("--role", metavar="ROLE", help="candidate or donor, if one of each has the id."),
]


@dataclass(frozen=True)
class Entry:
    """The options that every such command takes."""

    workspace: Workspace
    stamp: Stamp
    as_json: bool

    @property
    def register(self) -> Register:
        """The register to record in."""
        return self.workspace.register

    def confirm(self, receipt: Receipt) -> None:
        """Say what was recorded, and what followed from it."""
        events = receipt.events
        if self.as_json:
            print_json(receipt.to_dict() | notice_keys(receipt.notices))
        elif len(events) > MANY_EVENTS:
            say(f"Recorded events {events[0].number} to {events[-1].number}.")
        else:
            lines = [_line(each) for each in events]
            say("\n".join(lines) or "Nothing was new, so nothing was recorded.")
        # What routinely follows from an entry is part of its result.
        for notice in receipt.notices:
            if notice.level != "routine":
                note_warning(notice)
            elif not self.as_json:
                say(as_flags(notice.text))


def _line(event: Event) -> str:
    if event.corrects is None or event.kind == "struck out":
        return f"Event {event.number}: {event.text}"
    dated = f"It is dated {event.happened_on}."
    return f"Event {event.number}, in place of {event.corrects}: {event.text} {dated}"


def notice_keys(notices: Sequence[Notice]) -> dict[str, Any]:
    """Notices as every command's JSON has them."""
    return {
        "notices": [notice.text for notice in notices],
        "notice_records": [notice.to_dict() for notice in notices],
    }


def _entry(
    on: Annotated[
        str | None, typer.Option("--on", metavar="DATE", help="When it happened. Default: today.")
    ] = None,
    by: Annotated[
        str | None,
        typer.Option("--by", metavar="NAME", help="Who records it. Default: this computer's user."),
    ] = None,
    reason: Annotated[str, typer.Option("--reason", metavar="TEXT", help="Why.")] = "",
    as_json: Json = False,
    db: Db = None,
) -> Entry:
    return Entry(Workspace(db), Stamp(on, by, reason), as_json)


records = option_group("entry", _entry)
