"""Which of the known donors a row is, where a sheet gives its donors no ids.

The order of rows means nothing, as sheets get sorted. A row is a known donor if it has their name,
date of birth or record number; or, where there are none of those, if nobody else fits as well.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from difflib import SequenceMatcher

from organswap.formats.sheets.attributes import is_identifying as is_identifying
from organswap.register.records import Value

Values = Mapping[str, Value]

LASTING = ("blood_type", "sex", "hla")
"""What does not change in a person, unless a mistake is mended."""
AGE_GAP = 3
"""Ages that are further apart than this many years are taken to be those of two people."""
LIKENESS = 0.6
"""From this likeness, between 0 and 1, two names may be one name with a slip in it."""


class DoubtError(Exception):
    """It cannot be told whether a row, given by position, is one of some known donors."""

    def __init__(self, row: int, donors: Sequence[str]) -> None:
        super().__init__(row, donors)
        self.row = row
        self.donors = list(donors)


def match_donors(known: Mapping[str, Values], rows: Sequence[Values]) -> list[str | None]:
    """The known donor whom each row of one pair is, or ``None`` for a newcomer.

    Raises:
        DoubtError: If a row could be a known donor, and yet need not be.
    """
    found: list[str | None] = [None] * len(rows)
    tests: list[Callable[[Values, Values], bool]] = [are_named_alike, _are_equal, could_be_one]
    for test in tests:
        waiting = [position for position, donor in enumerate(found) if donor is None]
        free = [donor for donor in known if donor not in found]
        fits = {k: [donor for donor in free if test(known[donor], rows[k])] for k in waiting}
        for position, donors in fits.items():
            if len(donors) == 1 and sum(donors[0] in others for others in fits.values()) == 1:
                found[position] = donors[0]
    free = [donor for donor in known if donor not in found]
    for position, row in enumerate(rows):
        rivals = [donor for donor in free if not are_two_people(known[donor], row)]
        if found[position] is None and rivals:
            raise DoubtError(position, rivals)
    return found


def are_named_alike(first: Values, second: Values) -> bool:
    """Whether two sets of values identify their person, and do so in the same way."""
    names = _shared_names(first, second)
    return bool(names) and all(_plain(first[name]) == _plain(second[name]) for name in names)


def are_two_people(first: Values, second: Values) -> bool:
    """Whether two sets of values differ too much, in name and in body, for a mended mistake."""
    names = _shared_names(first, second)
    likeness = [
        SequenceMatcher(None, _plain(first[name]), _plain(second[name])).ratio() for name in names
    ]
    return bool(names) and min(likeness) < LIKENESS and _differ_in_body(first, second)


def _are_equal(first: Values, second: Values) -> bool:
    shared = first.keys() & second.keys() - {"status"}
    return all(first[name] == second[name] for name in shared)


def could_be_one(first: Values, second: Values) -> bool:
    """Whether nothing in two sets of values says that they are of two people."""
    is_named_otherwise = _shared_names(first, second) and not are_named_alike(first, second)
    return not is_named_otherwise and not _differ_in_body(first, second)


def _differ_in_body(first: Values, second: Values) -> bool:
    if any(first[name] != second[name] for name in LASTING if name in first and name in second):
        return True
    ages = [age for age in (first.get("age"), second.get("age")) if isinstance(age, float)]
    return len(ages) == 2 and abs(ages[0] - ages[1]) > AGE_GAP


def _shared_names(first: Values, second: Values) -> list[str]:
    return [name for name in first if name in second and is_identifying(name)]


def _plain(value: Value) -> str:
    return " ".join(str(value).casefold().split())
