"""An antibody's strength, as its mean fluorescence intensity (MFI).

A cut-off may let an arc through on the word of a number. So where a remark leaves any doubt of
what its number is, there is no strength, and the antibody counts whatever the cut-off.
"""

from __future__ import annotations

import re

_NUMBER = re.compile(r"(\d+(?:[.,' ]\d{3}(?!\d))*)(?:[.,](\d+))?( ?K\b)?")
_NO_UPPER_BOUND = re.compile(
    r"[>\u2265%]|\d ?\+|\d[/:]\d|\d-\d+-\d|\d\.\d+\.\d\d?\b"  # or a percentage, a titre or a date
    r"|STRONG|HIGH|C1Q|REPEAT|MISMATCH|HISTORIC"
)
_LEAST_UNMARKED = 100
"""Below this, a number that is not called an MFI is as likely a score, a ratio or a count."""


def strength_in(remark: str) -> float | None:
    """The strength in a remark such as ``MFI 4,410``, ``4.4K`` or ``PEAK 9000, CURRENT 800``.

    Of several numbers, the highest holds. ``4.410`` and ``4,410`` are both over four thousand.
    """
    if _NO_UPPER_BOUND.search(remark):
        return None
    numbers = []
    for whole, decimals, thousands in _NUMBER.findall(remark):
        if whole[0] == "0" and whole[1:2].isdigit():  # an allele, as in A2 (0201)
            return None
        number = float(f"{re.sub(r'[^0-9]', '', whole)}.{decimals or 0}")
        numbers.append(number * 1000 if thousands else number)
    if not numbers or (max(numbers) < _LEAST_UNMARKED and not re.search("MFI|=", remark)):
        return None
    return max(numbers)


def stronger(first: float | None, second: float | None) -> float | None:
    """The strength of an antibody that is listed twice. One that is not known is the stronger."""
    return None if first is None or second is None else max(first, second)


def written(mfi: float) -> str:
    """A strength as a pool keeps it, with at most two decimals."""
    return f"{mfi:.2f}".rstrip("0").rstrip(".")
