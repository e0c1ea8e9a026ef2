"""Dating a file by its name, where neither its content nor the user does."""

from __future__ import annotations

import re
from dataclasses import replace

from organswap.ingest.findings import UNDATED, Finding, Reading
from organswap.ingest.statement import last_date

_YEAR = r"(?:19[89]|20[0-4])\d"
_MONTH, _DAY = r"0[1-9]|1[0-2]", r"0[1-9]|[12]\d|3[01]"
_MONTH_NAMES = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DATE = re.compile(
    rf"(?:(?<![a-z])(?P<name>{'|'.join(_MONTH_NAMES)})[a-z]{{0,6}}[-_. ]?)?"
    rf"(?<!\d)(?P<year>{_YEAR})"
    rf"(?:(?:-|_|[-_ ]?to[-_ ]?)(?P<last>{_YEAR})|[-_.]?(?P<month>{_MONTH})(?:[-_.]?(?:{_DAY}))?)?"
    r"(?!\d)"
)


def vintage_in(name: str) -> str | None:
    """The first date in a file's name, as ``2024``, ``2024-06`` or ``2019-2023``.

    Any later one is taken for the day of the download.
    """
    if download := re.match(r"acs_(\d\d)_[135]yr", name.casefold()):  # American FactFinder's
        return f"20{download[1]}"
    found = _DATE.search(name.casefold())
    if found is None:
        return None
    named = found["name"] and f"{_MONTH_NAMES.index(found['name']) + 1:02}"
    rest = found["last"] or found["month"] or named
    return f"{found['year']}-{rest}" if rest else found["year"]


def dated_by_name(reading: Reading) -> Reading:
    """The reading with the date in its file's name for whatever has no other."""
    vintage = vintage_in(reading.files[0].name)
    if vintage is None or not any(map(_is_undated, reading.findings)):
        return reading
    said = f"dated {vintage} by its name"
    description = reading.description
    return replace(
        reading,
        description=description.replace(UNDATED, said, 1)
        if UNDATED in description
        else f"{description}, {said}",
        findings=tuple(
            _dated(each, vintage) if _is_undated(each) else each for each in reading.findings
        ),
    )


def _is_undated(finding: Finding) -> bool:
    return all(source.vintage == UNDATED for source in finding.sources)


def _dated(finding: Finding, vintage: str) -> Finding:
    sources = tuple(
        source._replace(
            vintage=vintage, note="; ".join(filter(None, (source.note, "dated by the file's name")))
        )
        for source in finding.sources
    )
    standing = finding.standing._replace(date=last_date(vintage))
    return replace(finding, sources=sources, standing=standing, dated_by_name=True)
