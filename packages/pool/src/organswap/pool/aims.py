"""The priorities that a programme can list, and how they are written."""

from __future__ import annotations

import math
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any, NamedTuple

from organswap.files.errors import InputError
from organswap.pool.arguments import several, wrong_type
from organswap.pool.measures import Priority

METHOD = "priorities"
"""What a result's settings give as the method, where its aims were solved in stages."""
OBJECTIVES = ("transplants", "weight", "expected", "expected-transplants", "expected-recourse")
"""The aims that can stand alone. Any other is followed by ``transplants``."""

PRIORITIES: Mapping[str, str] = MappingProxyType(
    {
        "transplants": "most candidates transplanted",
        "weight": "greatest total weight of the arcs used",
        "expected": "greatest expected weight, allowing for failures",
        "expected-transplants": "most expected transplants, allowing for failures",
        "expected-recourse": "the same, with recourse among a broken exchange's own people",
        "meld": "greatest total MELD of the liver candidates transplanted",
        "sensitised": "most candidates with a cPRA of 0.85 or more (or as in sensitised=0.95)",
        "children": "most candidates under 18 (or as in children=12)",
        "fewest-long-exchanges": "fewest exchanges of the largest size, then of the next, to three",
        "fewest-right-lobes": "fewest right-lobe grafts",
        "effective-two-way": "most two-way exchanges and three-way ones with a back-arc",
        "back-arcs": "most back-arcs in three-way exchanges",
    }
)

_THRESHOLDS = {
    "sensitised": (0.85, 1.0, "a cPRA from 0 to 1"),
    "children": (18.0, 120.0, "an age from 0 to 120"),
}


class BuiltIn(NamedTuple):
    """A priority as it was written, its name, and its threshold where it has one."""

    text: str
    name: str
    threshold: float = 0.0


def parse_priorities(listed: Any) -> list[BuiltIn | Priority]:
    """The priorities in order, with ``transplants`` last if it is not among them."""
    priorities: list[BuiltIn | Priority] = []
    for each in listed.split(",") if isinstance(listed, str) else several(listed):
        if not isinstance(each, str | Priority):
            raise wrong_type("each priority", "a name or a Priority", each)
        priorities.append(_parse(each.strip().lower()) if isinstance(each, str) else each)
    if not priorities:
        raise InputError(f"name at least one priority; choose from {', '.join(PRIORITIES)}")
    built_in = [priority for priority in priorities if isinstance(priority, BuiltIn)]
    meanings = [priority[1:] for priority in built_in]
    for priority in built_in:
        if meanings.count(priority[1:]) > 1:
            raise InputError(f"the priority {priority.text!r} is listed twice")
    if all(priority.name != "transplants" for priority in built_in):
        priorities.append(_parse("transplants"))
    return priorities


def aims_of(objective: str, priorities: Any) -> list[Any]:
    """The aims that an objective, or else some priorities, stand for. The default is none."""
    if priorities is None:
        if objective not in OBJECTIVES:
            raise InputError(
                f"unknown objective {objective!r}; choose from {', '.join(OBJECTIVES)}"
            )
        return [] if objective == "transplants" else [objective]
    if objective != "transplants":
        raise InputError(
            "give an objective or priorities, not both; an objective can be a priority"
        )
    listed = priorities.split(",") if isinstance(priorities, str) else several(priorities)
    parse_priorities(listed)
    return listed


def _parse(text: str) -> BuiltIn:
    name, equals, number = (part.strip() for part in text.partition("="))
    name = name.replace("sensitized", "sensitised")
    if name not in PRIORITIES:
        raise InputError(f"unknown priority {name!r}; choose from {', '.join(PRIORITIES)}")
    if name not in _THRESHOLDS:
        if equals:
            raise InputError(f"the priority {name!r} takes no threshold")
        return BuiltIn(name, name)
    default, most, kind = _THRESHOLDS[name]
    if not equals:
        return BuiltIn(name, name, default)
    try:
        threshold = float(number)
    except ValueError:
        threshold = math.nan
    if not 0 <= threshold <= most:
        raise InputError(f"the priority {name!r} takes {kind}, not {number!r}")
    return BuiltIn(f"{name}={number}", name, threshold)
