"""The priorities that a programme can list, and how they are written."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from types import MappingProxyType
from typing import NamedTuple

from organswap.pool import Clearing, InputError

METHOD = "priorities"

PRIORITIES: Mapping[str, str] = MappingProxyType(
    {
        "transplants": "most candidates transplanted",
        "weight": "greatest total weight of the arcs used",
        "expected": "greatest expected weight, allowing for failures",
        "expected-transplants": "most expected transplants, allowing for failures",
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


class Priority(NamedTuple):
    """A priority as it was written, its name, and its threshold where it has one."""

    text: str
    name: str
    threshold: float = 0.0


def parse_priorities(texts: Sequence[str]) -> list[Priority]:
    """The priorities in order, with ``transplants`` last if it is not among them."""
    parts = texts.split(",") if isinstance(texts, str) else texts
    priorities = [_parse(text.strip().lower()) for text in parts]
    if not priorities:
        raise InputError(f"name at least one priority; choose from {', '.join(PRIORITIES)}")
    meanings = [priority[1:] for priority in priorities]
    for priority in priorities:
        if meanings.count(priority[1:]) > 1:
            raise InputError(f"the priority {priority.text!r} is listed twice")
    if all(priority.name != "transplants" for priority in priorities):
        priorities.append(_parse("transplants"))
    return priorities


def priorities_of(clearing: Clearing) -> list[Priority]:
    """What a clearing maximised: its priorities, or its one objective."""
    if clearing.settings.method != METHOD:
        return [_parse(clearing.settings.objective)]
    texts = dict.fromkeys(stage["priority"] for stage in clearing.details["priorities"])
    return parse_priorities(list(texts))


def _parse(text: str) -> Priority:
    name, equals, number = (part.strip() for part in text.partition("="))
    name = name.replace("sensitized", "sensitised")
    if name not in PRIORITIES:
        raise InputError(f"unknown priority {name!r}; choose from {', '.join(PRIORITIES)}")
    if name not in _THRESHOLDS:
        if equals:
            raise InputError(f"the priority {name!r} takes no threshold")
        return Priority(name, name)
    default, most, kind = _THRESHOLDS[name]
    if not equals:
        return Priority(name, name, default)
    try:
        threshold = float(number)
    except ValueError:
        threshold = math.nan
    if not 0 <= threshold <= most:
        raise InputError(f"the priority {name!r} takes {kind}, not {number!r}")
    return Priority(f"{name}={number}", name, threshold)
