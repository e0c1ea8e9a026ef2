"""Checking how a sheet is understood, and refreshing the HLA tables that it is read with."""

from __future__ import annotations

import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from organswap.pool import OrganswapWarning
from organswap.workspace.base import PathName
from organswap.workspace.pools import Pools

if TYPE_CHECKING:
    from organswap.formats import SheetCheck, SheetOptions
    from organswap.rules import HlaReading, HlaTables


class Sheets(Pools):
    """The operations on a programme's sheets and their HLA."""

    def check_sheet(
        self, file: PathName, options: SheetOptions | PathName | None = None
    ) -> SheetCheck:
        """Read a sheet without storing it, and give any faults as data.

        Args:
            file: The sheet.
            options: How to read it, or the file that says so.

        Returns:
            The pool or the faults, and what each column is taken to hold.

        Raises:
            InputError: The options themselves cannot be read.
        """
        from organswap.formats import check_sheet

        return check_sheet(file, self._with_hla_tables(options))

    def hla_readings(self, source: PathName, **reading: Any) -> list[HlaReading]:
        """How each typing and antibody is understood, for a laboratory to check.

        Args:
            source: A stored pool's name, or a file. Of a sheet, the compatible pairs are shown too.
            **reading: For a file, the keywords of ``organswap.formats.read_pool``.

        Returns:
            Each candidate's typing and antibodies, then each donor's typing.

        Raises:
            InputError: There is no such pool, or the file cannot be read.
        """
        from organswap.rules import hla_readings

        opened = self._open(source, reading)
        sheet = opened.pool.origin.sheet
        if sheet and sheet.compatible_left_out and not opened.is_stored:
            with warnings.catch_warnings(action="ignore", category=OrganswapWarning):
                opened = self._open(source, reading | {"include_compatible": True})
        return hla_readings(opened.pool)

    def ingest_hla(self, paths: PathName | Iterable[PathName]) -> HlaTables:
        """Store a release of the WHO's HLA tables, in place of any other.

        Sheets that are read from now on have exact rare alleles. Stored pools stay as they are.

        Args:
            paths: ``rel_dna_ser.txt``, ``hla_nom_p.txt`` and ``rel_ser_ser.txt``, or their folder.

        Returns:
            The tables.

        Raises:
            InputError: A file is missing or damaged, or they are of different releases.
        """
        from organswap.ingest import read_hla_tables
        from organswap.store import hla

        tables = read_hla_tables(paths)
        with self._writing() as database, database.transaction() as connection:
            hla.save(connection, tables)
        return tables
