"""Drawing, reading, storing and writing pools."""

from __future__ import annotations

import dataclasses
import os
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

from organswap.files.errors import InputError, warn
from organswap.pool import Pool
from organswap.pool.arguments import expect_path
from organswap.workspace.base import Operations, PathName

if TYPE_CHECKING:
    from organswap.formats import SheetOptions
    from organswap.rules import HlaTables


@dataclass(frozen=True)
class OpenedPool:
    """A pool that has been read once, for several operations.

    Attributes:
        pool: The pool.
        is_stored: Whether it came from the database, where its name is the pool's own.
    """

    pool: Pool
    is_stored: bool


class Pools(Operations):
    """The operations on pools."""

    def pool(self, source: PathName, **reading: Any) -> Pool:
        """A stored pool, or the pool in a file.

        Args:
            source: A stored pool's name, or a pool file, which wins if there are both.
            **reading: For a file, the keywords of ``organswap.formats.read_pool``.

        Returns:
            The pool.

        Raises:
            InputError: There is no such pool, or the file cannot be read.
        """
        return self._open(source, reading).pool

    def open(self, source: PathName, **reading: Any) -> OpenedPool:
        """Read a pool as ``pool`` does, for ``clear``, ``verify`` and ``stored_run`` to take.

        Args:
            source: A stored pool's name, or a pool file, which wins if there are both.
            **reading: For a file, the keywords of ``organswap.formats.read_pool``.

        Returns:
            The pool, and whether it is stored.

        Raises:
            InputError: There is no such pool, or the file cannot be read.
        """
        return self._open(source, reading)

    def generate(self, name: str, *, replace: bool = False, **options: Any) -> Pool:
        """Draw a pool from a profile's demographics, and store it.

        Args:
            name: What to call the pool.
            replace: Whether to replace a pool of that name, which then loses its clearings.
            **options: The keywords of ``organswap.generator.generate``, such as ``organ``,
                ``pairs``, ``seed`` and ``profile``.

        Returns:
            The pool.

        Raises:
            InputError: The name is taken, or an option is not valid.
        """
        from organswap.generator import generate

        self.database.check_pool_name(name, replace)
        pool = generate(name=name, database=self.database, **options)
        return self.save_pool(pool, replace=replace)

    def import_pool(
        self, file: PathName, name: str | None = None, *, replace: bool = False, **reading: Any
    ) -> Pool:
        """Store the pool in a file.

        Args:
            file: A pool file, or a sheet of pairs.
            name: What to call the pool. By default the file's name, less its suffix.
            replace: Whether to replace a pool of that name, which then loses its clearings.
            **reading: The keywords of ``organswap.formats.read_pool``.

        Returns:
            The pool, under its stored name.

        Raises:
            InputError: The name is taken, or the file cannot be read.
        """
        if name is None:
            self.database.check_writable()
        else:
            self.database.check_pool_name(name, replace)
        return self.save_pool(self._read(file, reading), name, replace=replace)

    def save_pool(self, pool: Pool, name: str | None = None, *, replace: bool = False) -> Pool:
        """Store a pool that you have built.

        Args:
            pool: The pool.
            name: What to call it. By default its own name.
            replace: Whether to replace a pool of that name, which then loses its clearings.

        Returns:
            The pool, under its stored name.

        Raises:
            InputError: The name is not allowed, or is taken.
        """
        with self._writing() as database:
            database.save_pool(pool, name, replace=replace)
        return pool if name in (None, pool.name) else dataclasses.replace(pool, name=str(name))

    def export_pool(
        self, source: PathName, file: PathName, *, replace: bool = False, **reading: Any
    ) -> Pool:
        """Write a pool to a file, in the format that its suffix names.

        Args:
            source: A stored pool's name, or a pool file.
            file: Ends in ``.wmd``, ``.json`` or ``.csv``, each also with ``.gz`` or ``.xz``, or
                in ``.parquet``.
            replace: Whether to write over a file that is there.
            **reading: For a file as the source, the keywords of ``organswap.formats.read_pool``.

        Returns:
            The pool that was written.

        Raises:
            OrganswapError: There is no such pool, or the file cannot be written.
        """
        from organswap.files import check_writable
        from organswap.formats import write_pool

        check_writable(file, replace)
        opened = self._open(source, reading)
        if opened.is_stored:
            from organswap.register.following.left_behind import warn_left_behind

            warn_left_behind(self.database, opened.pool)
        write_pool(opened.pool, file, replace=replace)
        return opened.pool

    def hla_tables(self) -> HlaTables | None:
        """The release of the WHO's HLA tables that was ingested last, if any was."""
        from organswap.store import hla

        if not self.database.exists:
            return None
        with self.database.reading() as connection:
            return hla.load(connection)

    def _read(self, file: PathName, reading: Mapping[str, Any]) -> Pool:
        """The pool in a file. The database is opened only for a sheet that has HLA."""
        from organswap.formats import read_pool

        options = self._with_hla_tables(reading.get("options"))
        return read_pool(file, **{**reading, "options": options})

    def _with_hla_tables(self, options: SheetOptions | PathName | None) -> SheetOptions:
        """Some options, or those in a file, with the ingested HLA tables as the default."""
        from organswap.formats import SheetOptions

        if options is not None and not isinstance(options, SheetOptions):
            options = SheetOptions.read(options)
        return SheetOptions(hla_tables=cache(self.hla_tables)) | (options or SheetOptions())

    def _open(self, source: PathName, reading: Mapping[str, Any]) -> OpenedPool:
        """The pool file of that name if there is one, else the stored pool."""
        expect_path(source, "source")
        name = os.fspath(source)
        if not self._is_stored(name):
            return OpenedPool(self._read(source, reading), is_stored=False)
        if reading:
            raise InputError(
                f"options for reading a file do not apply to the stored pool {name!r}; "
                "import the file again with them"
            )
        pool = self.database.load_pool(name)
        for notice in pool.origin.notices:  # as when it was read from its sheet
            warn(notice)
        return OpenedPool(pool, is_stored=True)

    def _is_stored(self, source: str) -> bool:
        """Whether to look for a source in the database. A pool file is read without opening it."""
        from organswap.formats.pool_files.names import is_pool_file

        is_file = Path(source).exists() and not Path(source).is_dir()
        has_suffix = is_pool_file(source)
        if is_file and has_suffix:
            return False
        # What looks like no file is taken for a name, so that the error lists the stored pools.
        return self.database.has_pool(source) or not (is_file or has_suffix)
