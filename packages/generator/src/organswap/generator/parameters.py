"""Checking the generator's parameters."""

from __future__ import annotations

import math
from collections.abc import Sequence
from numbers import Integral, Real

import numpy as np

from organswap.files.errors import quoted
from organswap.ingest.vocabulary import MOST_DONORS
from organswap.pool import InputError


def one_of(value: object, choices: Sequence[str], what: str) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{what} must be one of {', '.join(choices)}, not {quoted(value)}")
    return value


def count(value: object, what: str) -> int:
    if not isinstance(value, Integral) or int(value) < 0:
        raise InputError(f"{what} must be a whole number, 0 or more, not {value!r}")
    return int(value)


def share(value: object, what: str) -> float:
    if not isinstance(value, Real) or not 0 <= float(value) <= 1:
        raise InputError(f"{what} must be from 0 to 1, not {value!r}")
    return float(value)


def limit(value: object, what: str, least: float) -> float | None:
    if value is None:
        return None
    if not isinstance(value, Real) or not float(value) >= least:
        raise InputError(f"{what} must be {least:g} or more, or inf for none, not {value!r}")
    return float(value)


def switch(value: object, what: str) -> bool | None:
    if value is not None and not isinstance(value, bool | np.bool_):
        raise InputError(f"{what} must be True, False or None, not {value!r}")
    return None if value is None else bool(value)


def donor_shares(donors: int | Sequence[float]) -> list[float]:
    """The shares of candidates who have one donor, two donors and so on."""
    if isinstance(donors, Integral) and 1 <= int(donors) <= MOST_DONORS:
        return [0.0] * (int(donors) - 1) + [1.0]
    if isinstance(donors, np.ndarray):
        donors = donors.tolist()
    if isinstance(donors, Sequence) and not isinstance(donors, str) and len(donors) <= MOST_DONORS:
        shares = [share(each, "each share of donors") for each in donors]
        if math.isclose(sum(shares), 1, abs_tol=1e-6):
            return shares
    raise InputError(
        f"donors must be a whole number from 1 to {MOST_DONORS}, or up to {MOST_DONORS} shares "
        f"that sum to 1 (of candidates with one donor, with two, and so on), not {donors!r}"
    )
