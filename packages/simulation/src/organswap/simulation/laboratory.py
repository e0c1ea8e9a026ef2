"""Tests of arcs before a clearing, within a budget."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from organswap.files.errors import setting
from organswap.pool import InputError, Pool
from organswap.pool.arcs import arcs_where, positions_of
from organswap.simulation.failures import TYPICAL_LENGTH, Failures
from organswap.simulation.programme import MatchRun, Programme


class Result(NamedTuple):
    """A row of ``tests``."""

    period: int
    donor: str
    candidate: str
    succeeded: bool


class Laboratory:
    """Reveals the luck of the arcs that it is asked about, and keeps the results."""

    def __init__(self, programme: Programme) -> None:
        self.results: list[Result] = []
        self._programme = programme
        self._period = 0
        self._before_this_period = 0

    def open(self, period: int) -> None:
        """Start a period, with a new budget."""
        self._period = period
        self._before_this_period = len(self.results)

    @property
    def budget(self) -> float:
        """How many more arcs may be tested in this period."""
        allowed = self._programme.scenario.test_budget
        spent = len(self.results) - self._before_this_period
        return math.inf if allowed is None else allowed - spent

    def untested(self, arcs: Sequence[tuple[str, str]]) -> list[tuple[str, str]]:
        """Those of some arcs, each once, whose test would cost something."""
        programme = self._programme
        return [
            arc
            for arc in dict.fromkeys(arcs)
            if not programme.passed.has(*self._rows(arc))
            and not programme.failed.has(*self._rows(arc))
        ]

    def test(self, arcs: Sequence[tuple[str, str]], failures: Failures) -> list[bool]:
        """Whether each of some arcs of a pool passes."""
        programme = self._programme
        pool = failures.pool
        tails = np.array([pool.donor_row(donor) for donor, _ in arcs], dtype=np.int64)
        heads = np.array([pool.candidate_row(candidate) for _, candidate in arcs], dtype=np.int64)
        position_of = dict(zip(arcs, positions_of(pool.arcs, tails, heads).tolist(), strict=True))
        new = self.untested(arcs)
        if absent := [arc for arc in new if position_of[arc] < 0]:
            raise InputError("the pool has no arc from {!r} to {!r} to test".format(*absent[0]))
        if len(new) > self.budget:
            raise InputError(
                f"it asked for {len(new):,} tests, and the period's budget has {self.budget:,} "
                f"left; raise {setting('test_budget')}"
            )
        positions = np.array([position_of[arc] for arc in new], dtype=np.int64)
        for arc, fails in zip(new, failures.of_arcs(positions, TYPICAL_LENGTH), strict=True):
            self.note(Result(self._period, *arc, not fails))
        return [not programme.failed.has(*self._rows(arc)) for arc in arcs]

    def note(self, result: Result) -> None:
        """Keep the result of a test."""
        known = self._programme.passed if result.succeeded else self._programme.failed
        known.add(*self._rows((result.donor, result.candidate)))
        self.results.append(result)

    def with_results(self, pool: Pool) -> Pool:
        """A pool less its arcs that have failed, and with those that passed a test as certain."""
        if not self.results:
            return pool
        people = self._programme.people
        candidates = np.array([people.candidates.rows[each] for each in pool.candidates.ids], int)
        donors = np.array([people.donors.rows[each] for each in pool.donors.ids], int)
        run = MatchRun(pool, candidates, donors)
        arcs = pool.arcs
        if arcs.success_probabilities is not None:
            chances = arcs.success_probabilities.copy()
            chances[self._programme.passed.positions(run)] = 1
            arcs = replace(arcs, success_probabilities=chances)
        kept = np.ones(len(arcs), dtype=np.bool_)
        kept[self._programme.failed.positions(run)] = False
        return replace(pool, arcs=arcs_where(arcs, kept))

    def _rows(self, arc: tuple[str, str]) -> tuple[int, int]:
        people = self._programme.people
        return people.donors.rows[arc[0]], people.candidates.rows[arc[1]]
