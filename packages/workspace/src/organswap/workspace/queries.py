"""A user's own SQL."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Any

from organswap.workspace.base import Operations

if TYPE_CHECKING:
    import polars as pl

    from organswap.pool import Pool
    from organswap.store.database import Parameters


@dataclass(frozen=True)
class Answer:
    """What SQL gave. A statement that is no query gives no columns and no rows.

    Attributes:
        columns: The names of the columns.
        rows: The rows, which can be read once.
    """

    columns: list[str]
    rows: Iterator[tuple[Any, ...]]

    def csv_lines(self) -> Iterator[str]:
        """The heading and the rows as lines of CSV, in which no text is a formula."""
        from organswap.files.safe_csv import csv_line

        return map(csv_line, chain([self.columns], self.rows))


@dataclass(frozen=True)
class View:
    """A view or a table that queries can rely on.

    Attributes:
        name: Its name.
        description: What a row of it stands for.
        columns: The name, the type and the description of each column.
    """

    name: str
    description: str
    columns: tuple[tuple[str, str, str], ...]


class Queries(Operations):
    """The operations that take SQL."""

    def query(self, sql: str, parameters: Parameters = ()) -> pl.DataFrame:
        """Answer a query with a polars frame.

        Args:
            sql: DuckDB SQL, which cannot change the database.
            parameters: A value for each ``?``, or a mapping with one for each ``$name``.

        Returns:
            The rows of the answer.

        Raises:
            OrganswapError: DuckDB refuses the query.
        """
        return self._stocked().query(sql, parameters)

    def views(self) -> list[View]:
        """The views and tables that are meant for queries, and any of your own, by name."""
        rows = self.database.rows(
            """
            SELECT table_name, coalesce(any_value(t.comment), ''),
                list((column_name, data_type, coalesce(c.comment, '')) ORDER BY column_index)
            FROM duckdb_columns c
            JOIN (
                SELECT table_name, comment FROM duckdb_tables
                UNION SELECT view_name, comment FROM duckdb_views
            ) t USING (table_name)
            WHERE schema_name = 'main' AND NOT starts_with(table_name, 'stored_')
                AND table_name <> 'organswap_format'
            GROUP BY table_name ORDER BY table_name
            """
        )
        return [View(name, description, tuple(columns)) for name, description, columns in rows]

    @contextmanager
    def execute(
        self, sql: str | bytes, *, write: bool = False, files: bool = False
    ) -> Iterator[Answer]:
        """Run statements, and give the rows of the last as they are used, however many they are.

        Args:
            sql: DuckDB SQL, or the bytes of a script in UTF-8, UTF-16 or Windows-1252.
            write: Whether the statements may change the database, in one transaction.
            files: Whether they may read and write other files.

        Returns:
            A context that gives the ``Answer``, whose rows must be read within it.

        Raises:
            InputError: DuckDB refuses a statement, or one does what is not allowed.
        """
        from organswap.store.statements import answering

        path = self._stocked().path
        with answering(path, _text(sql), write=write, files=files) as answer:
            yield Answer(answer.columns, answer.rows)

    def select_pool(
        self, sql: str | bytes, name: str, *, replace: bool = False, files: bool = False
    ) -> Pool:
        """Store the people whom a query names as a new pool, with the arcs among them.

        Args:
            sql: A query that names people, as ``Database.select_pool`` describes.
            name: What to call the pool.
            replace: Whether to replace a pool of that name, which then loses its clearings.
            files: Whether the query may read other files.

        Returns:
            The new pool.

        Raises:
            InputError: The name is taken, or the query names nobody, a stranger, or people of
                several pools.
        """
        from organswap.register.following.left_behind import warn_left_behind
        from organswap.store.selection import select_pool

        text = _text(sql)
        database = self._stocked()
        database.check_pool_name(name, replace)
        with self.execute(text, files=files) as answer:
            pool = select_pool(
                answer.columns, answer.rows, database.pool_names, database.load_pool, text
            )
        warn_left_behind(database, pool)
        database.save_pool(pool, name, replace=replace)
        return dataclasses.replace(pool, name=name)


def _text(sql: str | bytes) -> str:
    from organswap.files import decode

    return decode(sql, "the script") if isinstance(sql, bytes) else sql
