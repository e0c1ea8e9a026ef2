"""The attributes that a programme adds to its people, and those that its policy reads."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any

from organswap.pool import Clearing, People, Pool
from organswap.pool.attributes import cells, kind_of

_OF_THE_RULES = frozenset(
    {"organ", "sex", "age", "blood_type", "weight_kg", "height_cm", "cpra", "date_of_birth"}
    | {"hla", "unacceptable", "antibodies", "mfi_cutoff", "gives", "grafts", "right_lobe_share"}
    | {"liver_ml", "segments_2_3_ml", "left_lobe_ml", "right_lobe_ml"}
)
_ALWAYS_SHOWN = ("blood_type", "age", "weight_kg", "cpra", "organ")
_MOST_BESIDE_A_PERSON = 5
_MOST_VALUES_NAMED = 6
_LONGEST_TEXT = 40
_LABELS = {"meld": "MELD", "peld": "PELD", "bmi": "BMI", "hla": "HLA"}


def further(people: People) -> dict[str, list[Any]]:
    """Everyone's values of the attributes that are the programme's own, such as MELD."""
    return cells({name: people[name] for name in people.attributes if name not in _OF_THE_RULES})


def beside_people(people: People, role: str, clearing: Clearing) -> dict[str, list[str]]:
    """For each id, what to print of the policy's attributes, then of the others that vary."""
    roles = ("candidate", "own") if role == "candidate" else (role,)
    used = [name for owner, name in _used(clearing) if owner in roles and name in people]
    columns = cells({name: people[name] for name in used if name not in _ALWAYS_SHOWN})
    others = [each for each in further(people).items() if len(set(each[1])) > 1]
    columns |= dict([each for each in others if each[0] not in columns][:_MOST_BESIDE_A_PERSON])
    return {
        person: [
            f"{_LABELS.get(name, name.replace('_', ' '))} {shown(values[row])}"
            for name, values in columns.items()
            if values[row] is not None
        ]
        for row, person in enumerate(people.ids)
    }


def used_by_policy(pool: Pool, clearing: Clearing) -> Iterator[tuple[str, str, int | None]]:
    """Each attribute that the policy reads, its values in brief, and for how many it is unknown."""
    for owner, name in _used(clearing):
        people = pool.candidates if owner in ("candidate", "own") else pool.donors
        if owner == "arc" or name not in people:
            yield f"{owner}.{name}", f"one for each {'arc' if owner == 'arc' else 'person'}", None
            continue
        column = people[name]
        known = [value for value in cells({name: column})[name] if value is not None]
        yield f"{owner}.{name}", _in_brief(known, kind_of(column)), len(column) - len(known)


def shown(value: Any) -> str:
    """One value as a page prints it."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else f"{value:.6g}"
    text = str(value)
    return text if len(text) <= _LONGEST_TEXT else f"{text[: _LONGEST_TEXT - 1]}…"


def _used(clearing: Clearing) -> list[tuple[str, str]]:
    names = clearing.policy_outcome.attributes if clearing.policy_outcome else ()
    return [name.partition(".")[::2] for name in names]


def _in_brief(values: list[Any], kind: str) -> str:
    if kind in ("number", "date") and values:
        return " to ".join(dict.fromkeys(map(shown, (min(values), max(values)))))
    counts = Counter(values)
    named = [f"{shown(value)} ({n:,})" for value, n in counts.most_common(_MOST_VALUES_NAMED)]
    more = len(counts) - len(named)
    return ", ".join(named) + (f" and {more:,} more" if more else "")
