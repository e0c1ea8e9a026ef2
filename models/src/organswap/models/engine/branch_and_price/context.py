"""What every part of one search shares."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from organswap.models.engine.branch_and_price.tuning import Tuning
from organswap.models.engine.control import Control


class Context(NamedTuple):
    """When to stop, what to try, and the source of random choices."""

    control: Control
    tuning: Tuning
    rng: np.random.Generator
