"""The argument that is a stored pool's name or a pool file, and the options for reading files."""

from __future__ import annotations

from typing import Annotated, Any

import typer

from organswap.cli.options import option_group
from organswap.cli.progress import working
from organswap.cli.sheet_options import sheet_options
from organswap.workspace import OpenedPool, Workspace

PoolArgument = Annotated[
    str, typer.Argument(metavar="NAME_OR_FILE", help="A stored pool's name, or a pool file.")
]


@option_group("sheet", sheet_options)
def _reading(
    file_format: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="Of the file read: wmd, input, json, xml, yaml, graphml, csv, parquet, edges, "
            "matrix, lists or sheet. Default: told by the suffix or the content.",
        ),
    ] = None,
    encoding: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The file's text encoding, such as cp1250."),
    ] = None,
    *,
    sheet: dict[str, Any],
) -> dict[str, Any]:
    options = {"format": file_format, "encoding": encoding}
    return {name: value for name, value in options.items() if value is not None} | sheet


reads_files = option_group("reading", _reading)


def open_pool(workspace: Workspace, source: str, reading: dict[str, Any]) -> OpenedPool:
    """The pool file of that name if there is one, else the stored pool."""
    with working(f"Reading {source}"):
        return workspace.open(source, **reading)
