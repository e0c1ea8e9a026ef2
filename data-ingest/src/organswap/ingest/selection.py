"""People who did donate were selected for their blood type, so that table waits for a request."""

from __future__ import annotations

from dataclasses import replace

from organswap.files.errors import setting
from organswap.ingest.findings import Closeness, Finding, Reading
from organswap.pool import InputError

_WHY = "people who did donate were selected for a blood type that suits, mostly O"


def without_selected(reading: Reading, asked: bool, alone: bool) -> Reading:
    """The reading less living donors' blood types, unless the user ``asked`` for those.

    To name this file ``alone`` is to ask for what it holds, and earns a warning.
    """
    others = tuple(each for each in reading.findings if not _is_selected(each))
    if asked or others == reading.findings:
        return reading
    if alone:
        cause = f"{_WHY}; pools drawn with these blood types match more pairs than real ones"
        return replace(reading, warnings=(*reading.warnings, InputError(cause, reading.files[0])))
    option = setting("living_donor_blood_types", True)
    remark = f"its blood types are not used, as {_WHY}; {option} uses them"
    return replace(reading, description=f"{reading.description}; {remark}", findings=others)


def _is_selected(finding: Finding) -> bool:
    role, _, attribute = finding.distribution.key
    did_donate = role == "donor" and finding.standing.closeness == Closeness.SAME_PEOPLE
    return did_donate and attribute == "blood_type"
