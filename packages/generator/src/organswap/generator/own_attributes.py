"""Attributes of the user's own, such as a hospital, drawn by their shares."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping, Sequence
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.files.errors import InputError, quoted
from organswap.rules.chance import keys, uniforms

Shares = Mapping[str, Mapping[Any, float]]
"""For each attribute, the share of people who have each of its values."""

GENERATED = frozenset(
    {
        *("organ", "sex", "age", "blood_type", "weight_kg", "height_cm", "cpra", "meld"),
        *("spouse_effect", "compatibility_chance", "compatible"),
        *("relation", "gives", "right_lobe_share"),
    }
)
"""The attributes that the generator draws from a profile."""
_COLUMNS = frozenset({"id", "pool", "candidate", "donor", "altruist"})
"""The names that tables of people and policies use for something else."""
_NAME = re.compile(r"[a-z][a-z0-9_]*")
_PLAIN_NUMBER = re.compile(r"-?(0|[1-9][0-9]{0,14})(\.[0-9]*[1-9])?")
"""A value that loses nothing as a number. A code such as ``007`` stays text."""
_ROUNDING = 0.02
"""How far the sum of some shares may be from 1, as that of three shares of 0.33 is."""


def checked_shares(attributes: object) -> dict[str, dict[str, float]]:
    """The shares by attribute and value, with each value as text."""
    if attributes is None:
        return {}
    if not isinstance(attributes, Mapping):
        raise InputError(
            "attributes must map each name to the shares of its values, such as "
            f"{{'hospital': {{'north': 0.7, 'south': 0.3}}}}, not {quoted(attributes)}"
        )
    return {check_name(name): _shares(name, shares) for name, shares in attributes.items()}


def check_name(name: object) -> str:
    """A name that a new attribute may have, in SQL as well."""
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise InputError(
            f"{quoted(name)} cannot name an attribute: use lower-case letters, digits and _"
        )
    if name in GENERATED | _COLUMNS:
        raise InputError(f"the name {name!r} is in use already; give the attribute another")
    return name


def draw_own(shares: Shares, seed: int, role: str, ids: Sequence[str]) -> dict[str, NDArray[Any]]:
    """Each attribute of some people. It depends on nothing else about them, and changes nothing."""
    people = keys(seed, f"own attribute of {role}", ids) if shares else keys(seed, role, ())
    columns = {}
    for name, by_value in shares.items():
        texts = sorted(by_value)  # so that the order in which they were written does not matter
        weights = np.array([by_value[text] for text in texts])
        steps = np.cumsum(weights)[:-1] / weights.sum()
        luck = uniforms(people, keys(seed, "own attribute", [name]))
        are_numbers = all(_PLAIN_NUMBER.fullmatch(text) for text in texts)
        values = np.array([float(text) for text in texts] if are_numbers else texts)
        columns[name] = values[np.searchsorted(steps, luck, side="right")]
    return columns


def _shares(name: str, shares: object) -> dict[str, float]:
    if not isinstance(shares, Mapping) or not shares:
        raise InputError(f"the attribute {name} needs a share for each value, not {quoted(shares)}")
    checked = {}
    for value, share in shares.items():
        text = str(value).removesuffix(".0") if isinstance(value, float) else str(value)
        if not text or text in checked:
            raise InputError(f"the attribute {name} has an empty value, or one value twice")
        if isinstance(share, bool) or not isinstance(share, Real) or not 0 <= float(share) <= 100:
            raise InputError(
                f"the share of {quoted(text)} in the attribute {name} must be a number from 0 "
                f"to 1, not {quoted(share)}"
            )
        checked[text] = float(share)
    total = sum(checked.values())
    if not any(math.isclose(total, whole, rel_tol=_ROUNDING) for whole in (1, 100)):
        raise InputError(
            f"the shares of the attribute {name} sum to {total:g}; they must sum to 1, or to 100"
        )
    return checked
