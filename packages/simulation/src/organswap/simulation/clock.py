"""The periods of a run, and the months in which they fall."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

DAYS_A_MONTH = 365.25 / 12
PERIOD_DAYS = {"month": DAYS_A_MONTH, "week": 7.0, "day": 1.0}


@dataclass(frozen=True)
class Clock:
    """Periods count from 1, and 0 stands for the time before the run."""

    unit: str
    months: int

    @property
    def days(self) -> float:
        """The length of a period."""
        return PERIOD_DAYS[self.unit]

    @property
    def per_month(self) -> float:
        """How many periods make a month."""
        return DAYS_A_MONTH / self.days

    @property
    def periods(self) -> int:
        """How many periods begin before the run's last month ends."""
        return math.ceil(self.months * self.per_month)

    def month(self, period: Any) -> Any:
        """The month in which a period begins, or in which each of an array of them does."""
        month = (period - 1) // self.per_month + 1
        return int(month) if isinstance(month, float) else month.astype(int)

    def first_period(self, month: Any) -> Any:
        """The first period that begins in each month of an array."""
        return -(-(month - 1) * self.per_month // 1) + 1

    def place(self, period: int) -> str:
        """A period as a message names it."""
        return f"{self.unit} {period}"
