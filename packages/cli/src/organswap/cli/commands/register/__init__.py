"""``organswap register``: a programme over time."""

import typer

from organswap.cli.commands.register import exchanges, listings, people, safekeeping
from organswap.cli.options import Command, Db

register = typer.Typer(
    help="Keep a programme's people, exchanges and events. Alone, it lists what needs attention."
)


@register.callback(invoke_without_command=True)
def _attention_by_default(context: typer.Context, db: Db = None) -> None:
    # The subcommands look for --db here, wherever on the line it stood.
    context.params["db"] = db
    if context.invoked_subcommand is None:
        listings.attention(db=db)


_COMMANDS: dict[str, Command] = {
    "import": people.import_sheet,
    "add": people.add,
    "edit": people.edit,
    "status": people.status,
    "settings": exchanges.settings,
    "run": exchanges.run,
    "propose": exchanges.propose,
    "approve": exchanges.approve,
    "crossmatch": exchanges.crossmatch,
    "refuse": exchanges.refuse,
    "lift": exchanges.lift,
    "screen": people.screen,
    "schedule": exchanges.schedule,
    "transplant": exchanges.transplant,
    "cancel": exchanges.cancel,
    "correct": safekeeping.correct,
    "attention": listings.attention,
    "due": listings.due,
    "people": listings.people,
    "exchanges": listings.exchanges,
    "history": listings.history,
    "pool": listings.pool,
    "report": listings.report,
    "verify": safekeeping.verify,
    "erase": safekeeping.erase,
    "backup": safekeeping.backup,
    "restore": safekeeping.restore,
}
for _name, _command in _COMMANDS.items():
    register.command(_name)(_command)
