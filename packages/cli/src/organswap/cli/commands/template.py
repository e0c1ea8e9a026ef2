"""``organswap template``"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from organswap.cli.options import Replace
from organswap.cli.output import say


def template(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Ends in .csv or .xlsx.")],
    organ: Annotated[
        str, typer.Option("--organ", metavar="ORGAN", help="liver, kidney or both.")
    ] = "liver",
    replace: Replace = False,
) -> None:
    """Write a filled example of a spreadsheet of pairs, to start from."""
    from organswap.formats import write_template

    write_template(file, organ, replace)
    say(f"Wrote {file}. Put your own pairs in place of its rows, or try it as it is with `clear`.")
