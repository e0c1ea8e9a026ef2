"""The entries of ``details`` that organswap reads back, and the shape that each must have."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from organswap.files.errors import InputError

# A shape is a type, or its parts: [each item], (first, second) or {required key: value}.
OF_POOLS: dict[str, Any] = {
    "file": {"name": str},
    "generator": Mapping,
    "profile": {"name": str, "fingerprint": str, "sources": [{"source": str, "vintage": object}]},
    "rules": [{"rule": str, "description": str}],
    "sheet": {"notices": [str]},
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
    "without": {"candidates": [str], "donors": [str], "arcs": [(str, str)]},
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
            key in value and _fits(value[key], part) for key, part in shape.items()
        )
    if isinstance(shape, list | tuple):
        if not isinstance(value, list | tuple):
            return False
        parts = shape * len(value) if isinstance(shape, list) else shape
        return len(parts) == len(value) and all(map(_fits, value, parts))
    return isinstance(value, shape)
