"""The register, and its reports."""

from __future__ import annotations

from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING

from organswap.files import check_writable
from organswap.files.errors import InputError, quoted, setting
from organswap.pool.arguments import expect_path
from organswap.workspace.base import Operations, PathName

if TYPE_CHECKING:
    from organswap.register import Register

_REPORTS = ("meeting", "offer", "anonymous", "statistics", "history", "audit")


class Registers(Operations):
    """The operations on the database's register."""

    @cached_property
    def register(self) -> Register:
        """The programme's ``Register``, which the first import or the first person makes."""
        from organswap.register import Register

        return Register(self.database)

    def register_report(
        self,
        path: PathName,
        kind: str | None = None,
        *,
        run: int | None = None,
        centre: str | None = None,
        person: str | None = None,
        role: str | None = None,
        year: int | None = None,
        on: date | str | None = None,
        replace: bool = False,
        time_limit: float | None = 60,
    ) -> str:
        """Write one of the register's reports.

        Args:
            path: A page (``.html``), a workbook (``.xlsx``), or its main table (``.csv``).
            kind: ``meeting``, ``offer``, ``anonymous``, ``statistics``, ``history`` or ``audit``.
                By default it is the one that the other arguments call for, or else ``meeting``.
            run: For the meeting, the run's number. By default it is the latest.
            centre: For an offer, the centre that gets it.
            person: For a history, the person's id.
            role: ``candidate`` or ``donor``, where one of each has that id.
            year: For statistics, the calendar year. By default this one.
            on: A past day, to report the register as it stood at its end.
            replace: Whether to replace a file of that name.
            time_limit: Seconds for the meeting's costs of matching each of the unmatched.

        Returns:
            The kind of report that was written.

        Raises:
            InputError: If there is no register, or no such run, centre or person.
        """
        from organswap.register.journal import as_date
        from organswap.report.register import discreet, documents, sections

        expect_path(path)
        suffix = sections.suffix_of(path)
        kind = _kind(kind, {"meeting": run, "offer": centre, "history": person, "statistics": year})
        check_writable(path, replace)
        day = None if on is None else as_date(on)
        register = self.register
        register.require()
        stored = None
        with self.database.reading():
            if kind == "meeting":
                runs = [each for each in register.runs() if each.happened_on <= (day or date.max)]
                chosen = [each for each in runs if run in (None, each.number)]
                if run is not None and not chosen:
                    raise InputError(
                        f"the register has no run {run}" + (f" by {day}" if day else "")
                    )
                document = documents.meeting(register, chosen[-1] if chosen else None, day)
                if chosen and suffix in sections.PAGES:
                    stored = register.stored_run(chosen[-1].number)
            elif kind == "offer":
                document = discreet.offer(register, str(centre), day)
            elif kind == "anonymous":
                document = discreet.anonymous(register, day)
            elif kind == "statistics":
                document = documents.statistics(register.statistics(year, day))
            elif kind == "history":
                document = documents.history(register, str(person), role, day)
            else:
                document = documents.audit(register, day)
        if stored is None:
            sections.write_document(document, path, replace)
            return kind

        from organswap.files import write_text
        from organswap.models import explain_unmatched
        from organswap.report.match_run.page import page_text

        found = (stored.pool, stored.clearing)
        explanations = explain_unmatched(*found, time_limit=time_limit)
        ids = [exchange.id for exchange in stored.exchanges]
        page = page_text("register/meeting.html", *found, explanations, ids, document=document)
        write_text(path, page, replace)
        return kind


def _kind(kind: str | None, subjects: dict[str, object]) -> str:
    """The kind of report. A subject that it would pass over is refused, lest too much be shown."""
    implied = [name for name, subject in subjects.items() if subject is not None]
    kind = kind or (implied[0] if implied else "meeting")
    if kind not in _REPORTS:
        raise InputError(f"there is no report {quoted(kind)}; choose from {', '.join(_REPORTS)}")
    if others := [name for name in implied if name != kind]:
        raise InputError(f"this asks for two reports, {kind} and {others[0]}; write each by itself")
    for needs, subject in (("offer", "centre"), ("history", "person")):
        if kind == needs and not implied:
            raise InputError(f"this report needs {setting(subject)}")
    return kind
