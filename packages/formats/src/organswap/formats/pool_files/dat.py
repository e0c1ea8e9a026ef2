"""The attributes in the ``.dat`` table beside a ``.wmd`` file."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.files.content import file_beside
from organswap.files.errors import InputError, quoted, warn
from organswap.files.tables import Table, read_tables
from organswap.formats.pool_files.arc_lines import ArcLines
from organswap.pool.convert.values import as_blood_type, as_flag, as_number, with_decimal_point

Columns = dict[str, NDArray[Any]]
_HEADER = ("Pair", "Patient", "Donor", "Wife-P?", "%Pra", "Out-Deg", "Altruist")


def read_dat(
    arcs: ArcLines, is_pair: Sequence[bool], first_vertex: int, encoding: str | None
) -> tuple[Columns, Columns]:
    """The candidate's and the donor's attributes for each vertex, or none if there is no table."""
    path = file_beside(arcs.lines.file, ".dat")
    if path is None or path == Path(arcs.lines.file):
        return {}, {}
    tables = read_tables(path, encoding)
    if len(tables) != 1:
        raise InputError("expected one table", path)
    dat = _Dat(tables[0], len(is_pair))
    for row, altruist, pair in zip(
        dat.rows,
        dat.column("Altruist", lambda cell: as_flag(cell, "Altruist")),
        is_pair,
        strict=True,
    ):
        if altruist == pair:
            role = "a pair" if pair else "an altruist"
            raise dat.table.error(
                f"the .wmd file has this vertex as {role}, and this row does not", row
            )
    degrees = np.bincount(arcs.tails, minlength=first_vertex + len(is_pair))[first_vertex:]
    if np.any(dat.column("Out-Deg", lambda cell: as_number(cell, "out-degree")) != degrees):
        warn(f"{path}: the out-degrees differ from the .wmd file's; is this the right table?")
    candidates = {
        "blood_type": dat.column("Patient", as_blood_type),
        "cpra": dat.column("%Pra", _share),
        "wife": dat.column("Wife-P?", lambda cell: float(as_flag(cell, "Wife-P?"))),
    }
    # PrefLib's blood types for altruists contradict its arcs, so they are left unknown.
    return candidates, {"blood_type": np.where(is_pair, dat.column("Donor", as_blood_type), "")}


class _Dat:
    """The table, with its rows in the order of the vertices."""

    def __init__(self, table: Table, vertices: int) -> None:
        self.table = table
        names = {name.lower() for name in _HEADER}
        for top, cells in enumerate(table.rows):
            if names <= set(header := [cell.lower() for cell in cells]):
                self._header = header
                self.rows = [k for k in range(top + 1, len(table.rows)) if any(table.rows[k])]
                break
        else:
            raise table.error(f"expected the header {','.join(_HEADER)}", 0)
        if len(self.rows) != vertices:
            raise table.error(
                f"it has {len(self.rows):,} rows for the {vertices:,} vertices of the .wmd file"
            )
        numbers = self.column("Pair", lambda cell: as_number(cell, "pair")).tolist()
        row_of = dict(zip(numbers, self.rows, strict=True))
        try:
            self.rows = [row_of[number] for number in range(1, vertices + 1)]
        except KeyError as gap:
            raise table.error(f"there is no row for vertex {gap}") from None

    def column(self, name: str, parse: Callable[[str], object]) -> NDArray[Any]:
        column, values = self._header.index(name.lower()), []
        for row in self.rows:
            try:
                values.append(
                    parse(with_decimal_point(self.table.rows[row][column], self.table.separator))
                )
            except InputError as error:
                raise self.table.error(error.cause, row, column) from None
        return np.array(values)


def _share(cell: str) -> float:
    if not 0 <= (share := as_number(cell, "PRA")) <= 1:
        raise InputError(f"the PRA {quoted(cell)} is not a share from 0 to 1")
    return share
