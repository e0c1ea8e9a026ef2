"""The entries of ``details`` that organswap reads back, and the shape that each must have."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from organswap.files.errors import InputError

# A shape is a type, or its parts: [each item], (first, second) or {key: value}.
# A key that ends in a question mark may be absent.
_NUMBER = int | float
_EXCHANGE = {"kind": str, "donors": [str], "candidates": [str]}
_WITHDRAWALS = {"candidates?": [str], "donors?": [str], "arcs?": [(str, str)]}
_NOTICES = [{"kind": str, "level": str, "text": str, "people": [str]}]
_RANGE = {"value": _NUMBER, "at_least": _NUMBER | None, "at_most": _NUMBER | None, "binding": bool}

OF_POOLS: dict[str, Any] = {
    "file": {"name": str, "notices?": [str], "notice_records?": _NOTICES},
    "generator": Mapping,
    "profile": {"name": str, "fingerprint": str, "sources": [{"source": str, "vintage": object}]},
    "rules": [{"rule": str, "description": str}],
    "sheet": {
        "notices": [str],
        "notice_records?": _NOTICES,
        "left_out?": [{"id": str, "role": str, "reason": str, "detail": str}],
        "as_of?": str,
    },
}
OF_CLEARINGS: dict[str, Any] = {
    "priorities": [
        {
            "priority": str,
            "measure": str,
            "value": int | float,
            "proven": bool,
            "transplants_lost": int,
            "loss_proven": bool,
        }
    ],
    "without": _WITHDRAWALS,
    "model": {"name": str, "minimise": bool, "constraints": [str], "whole": bool},
    "notices": [str],
    "notice_records": _NOTICES,
    "locked": [_EXCHANGE],
    "after": {
        "source": str,
        "exchanges": [{**_EXCHANGE, "outcome": str, "why": str}],
        "settings": [str],
        **{people: [str] for people in ("joined?", "left?", "gained", "lost")},
        **dict.fromkeys(("inherited", "dormant", "reinstated"), _WITHDRAWALS),
    },
    "alternatives": [
        {
            "status": str,
            "transplants": int,
            "values": [(str, _NUMBER)],
            **{part: [_EXCHANGE] for part in ("exchanges", "added", "dropped")},
            **{people: [str] for people in ("gained", "lost")},
        }
    ],
    "constraints": [{"name": str, **_RANGE}],
    "policy": {
        "name": str,
        "text": str,
        "attributes": [str],
        "notices": [str],
        "notice_records?": _NOTICES,
        "forbidden": [{"rule": str, "expression": str, "count": int, "arcs": [(str, str)]}],
        "limits": [
            {
                "name": str,
                "binding": bool,
                "transplants_lost": int | None,
                "loss_proven": bool,
                "groups": [{"group": str | None, **_RANGE}],
            }
        ],
    },
}


def check_details(details: object, shapes: Mapping[str, Any]) -> None:
    """Refuse details in which one of organswap's own entries has another shape."""
    if not isinstance(details, Mapping):
        raise InputError("the details are damaged: they must be names and values")
    for name, shape in shapes.items():
        if name in details and not _fits(details[name], shape):
            raise InputError(f"the details are damaged: {name!r} is not as organswap writes it")


def _fits(value: Any, shape: Any) -> bool:
    if isinstance(shape, dict):
        return isinstance(value, Mapping) and all(
            _fits(value[name], part) if (name := key.removesuffix("?")) in value else name != key
            for key, part in shape.items()
        )
    if isinstance(shape, list | tuple):
        if not isinstance(value, list | tuple):
            return False
        parts = shape * len(value) if isinstance(shape, list) else shape
        return len(parts) == len(value) and all(map(_fits, value, parts))
    return isinstance(value, shape)
