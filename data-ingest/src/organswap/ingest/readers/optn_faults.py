"""Which faults of an OPTN table refuse it, and which lie in years that are not used."""

from __future__ import annotations

from organswap.files.errors import setting
from organswap.ingest.readers.optn_subject import position
from organswap.ingest.readers.optn_totals import Totals
from organswap.pool import InputError
from organswap.pool.wording import counted


class Faults:
    """The faults of a table.

    Any refuses it at once if it has no years to choose from, or may stop in the middle of a number.
    """

    def __init__(self, totals: Totals) -> None:
        self._found = list(totals.faults())
        self._years = position(totals.axes, "year")
        grid = totals.grid
        last = max(grid.places, key=grid.places.__getitem__)
        if not grid.table.ends_cleanly and last in grid.unread:
            raise grid.unread[last]
        over_last = any(at[:-1] == last[:-1] or at[-1] == last[-1] for at, _ in self._found)
        if self._years is None or (over_last and not grid.table.ends_cleanly):
            self.refuse_any()

    def refuse_any(self) -> None:
        for _, error in self._found:
            raise error

    def outside(self, year: str | None, asked: bool) -> tuple[InputError, ...]:
        """Refuse a fault that bears on the year in use, and return one warning of the others.

        If the user ``asked`` for no year, a fault in a later one may be why this one was taken,
        and rows of years that are lost may be later ones.
        """
        if self._years is None or year is None:
            self.refuse_any()
            return ()
        for labels, error in self._found:
            where = labels[self._years]
            later = not where or (where.isdigit() and where > year)
            if where == year or (later and not asked):
                option = setting("year", int(year) if year.isdigit() else year)
                advice = "" if where == year else f" ({option} would pass over this)"
                raise InputError(error.cause + advice, error.file, error.place)
        if not self._found:
            return ()
        first, more = self._found[0][1], len(self._found) - 1
        cause = first.cause.partition(";")[0] + f" (and {counted(more, 'more fault')})" * bool(more)
        return (
            InputError(f"{cause}; only {year} is used, which is sound", first.file, first.place),
        )
