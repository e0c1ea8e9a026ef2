"""How to search for a question's answer, and what a search says as it goes."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import TextIO

from organswap.files.errors import InputError
from organswap.pool.arguments import expect, wrong_type

METHODS = ("branch-and-price", "cycle", "edge", "position-indexed")
"""The ways to clear. The first is the default; the others solve a whole model in HiGHS."""
SEEDINGS = ("none", "inverse-degree", "uniform")
"""The ways to choose the first columns of branch-and-price. The first is the default."""
PRICES = ("auto", "exact", "none")
"""How much work a result's duals may take. The first is the default."""


@dataclass(frozen=True)
class Progress:
    """Where a search stands.

    Attributes:
        stage: What the search is doing, in words.
        objective: The value of the best matching so far.
        bound: A value that no matching exceeds.
        seconds: The time that the search has taken.
        nodes: How many nodes of its tree the search has visited.
    """

    stage: str
    objective: float
    bound: float
    seconds: float
    nodes: int = 0

    @property
    def gap(self) -> float:
        """The bound less the best value, as a share of that value; infinite if there is none."""
        if self.bound <= self.objective:
            return 0.0
        if not self.objective or math.isnan(self.objective):
            return math.inf
        return (self.bound - self.objective) / abs(self.objective)


@dataclass(frozen=True)
class Search:
    """How to look for the best matching. Nothing here changes what the best matching is worth.

    Attributes:
        time_limit: Seconds, or ``None`` for no limit. At the limit, the result is the best matching
            so far. Reading the pool and compiling do not count.
        seed: Chooses among equally good matchings. A search that finishes gives the same matching
            for the same seed and ids, whatever the order of the pool's rows.
        threads: How many threads may run. The matching does not depend on it.
        method: ``branch-and-price``, or a whole model in HiGHS: ``cycle``, ``edge`` or
            ``position-indexed``. Only the first takes several aims, or writes a certificate.
        seeding: The first columns of branch-and-price: ``none``, ``inverse-degree`` (the paper's
            random walks) or ``uniform``.
        costs: Whether to work out what each aim and limit costs in transplants.
        progress: Called now and then with a ``Progress``.
        stop: An event that any thread may set, to end the search as Ctrl-C does. The result is
            then the best matching so far, with the status ``interrupted``.
        log: An open text file, such as ``sys.stderr``, for a table of the best value, the bound,
            the gap, the nodes and the time as the search goes.
        prices: Which ``duals`` the result has. With ``auto``, they are exact where that is quick,
            and else those that the search ended with. ``exact`` solves the linear relaxation for
            each aim while time lasts, and ``none`` leaves them out.

    Raises:
        InputError: If a setting is not valid.
    """

    time_limit: float | None = 60
    seed: int = 1
    threads: int = 2
    method: str = METHODS[0]
    seeding: str = SEEDINGS[0]
    costs: bool = True
    progress: Callable[[Progress], None] | None = None
    stop: threading.Event | None = None
    log: TextIO | None = None
    prices: str = PRICES[0]

    def __post_init__(self) -> None:
        _require_choice("method", self.method, METHODS)
        _require_choice("seeding", self.seeding, SEEDINGS)
        _require_choice("prices", self.prices, PRICES)
        are_whole = isinstance(self.seed, Integral) and isinstance(self.threads, Integral)
        if not are_whole or self.seed < 0 or self.threads < 1:
            raise InputError("the seed must be 0 or more, and the number of threads 1 or more")
        if self.time_limit is not None:
            if not isinstance(self.time_limit, int | float | Real):
                raise wrong_type("time_limit", "a number of seconds, or None", self.time_limit)
            if not self.time_limit >= 0:
                raise InputError(f"the time limit must be 0 seconds or more, not {self.time_limit}")
        if self.progress is not None and not callable(self.progress):
            raise wrong_type("progress", "a function", self.progress)
        if self.stop is not None:
            expect(self.stop, threading.Event, "stop")
        if self.log is not None and not hasattr(self.log, "write"):
            raise wrong_type("log", "an open text file, such as sys.stderr", self.log)


def _require_choice(option: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"unknown {option} {value!r}; choose from {', '.join(choices)}")
