"""The leximin lottery over the best matchings, by column generation.

The method is that of Demeulemeester, Goossens, Hermans and Leus, "Fair integer programming under
dichotomous and cardinal preferences" (European Journal of Operational Research 320, 2025).

The master chooses a probability for each known matching, to make the least chance of the
*unsettled* candidates as large as it can be, while each settled one keeps their chance. Its duals
weigh the candidates, and the clearer looks for a best matching of greater weight. When there is
none, no lottery can raise an unsettled candidate who has a positive dual, so they are settled.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from organswap.models.engine.highs import new_highs, run_highs
from organswap.models.stating.arrays import Flags, Floats
from organswap.models.ties.best import LEAST_GAIN, BestMatchings, Unfinished

FEASIBILITY = 1e-9
"""HiGHS keeps the master's rows to within this."""
LEAST_DUAL = 1e-6
"""A candidate is settled by a dual above this. The unsettled candidates' duals add up to 1."""


class Solved(NamedTuple):
    """The master's optimum: the least chance, each matching's probability, and the duals."""

    least: float
    probabilities: Floats
    duals: Floats


class Leximin:
    """The chances of the ``tied`` candidates, who are in some best matchings and not in all."""

    def __init__(self, best: BestMatchings, tied: Flags) -> None:
        self._best = best
        self._tied = np.flatnonzero(tied)
        self.is_settled = np.zeros(len(self._tied), np.bool_)
        """Whether each tied candidate's chance is final."""
        self._columns = 0
        count = len(self._tied)
        # Column 0 is the least chance. Each tied candidate has a row, their chance less that least,
        # and the last row adds up the probabilities.
        self._highs = highs = new_highs()
        highs.setOptionValue("primal_feasibility_tolerance", FEASIBILITY)
        highs.setOptionValue("dual_feasibility_tolerance", FEASIBILITY)
        for _ in range(count):
            highs.addRow(0.0, math.inf, 0, [], [])
        highs.addRow(1.0, 1.0, 0, [], [])
        highs.addCol(-1.0, 0.0, math.inf, count, np.arange(count), np.full(count, -1.0))

    def run(self, report: Callable[[int, float], None]) -> None:
        """Settle everyone. ``report`` is told how many are settled, and the others' least chance.

        Raises:
            Unfinished: If the search is stopped. ``solve`` then gives the fairest lottery so far.
        """
        while not self.is_settled.all():
            solved = self.solve()
            report(int(self.is_settled.sum()), solved.least)
            weights = np.zeros(self._best.network.candidates)
            weights[self._tied] = solved.duals
            known = float((np.array(self._best.matched) @ weights).max())
            if not self._best.improve(weights, known + LEAST_GAIN):
                self._settle(solved)

    def solve(self) -> Solved:
        """The fairest lottery over the matchings that have been found."""
        count = len(self._tied)
        if self.is_settled.all():  # nothing would bound the least chance
            self._highs.changeColBounds(0, 0.0, 0.0)
        for matched in self._best.matched[self._columns :]:
            rows = np.append(np.flatnonzero(matched[self._tied]), count)
            self._highs.addCol(0.0, 0.0, math.inf, len(rows), rows, np.ones(len(rows)))
            self._columns += 1
        run_highs(self._highs)
        status = self._highs.modelStatusToString(self._highs.getModelStatus())
        if status != "Optimal":
            raise RuntimeError(f"the lottery's master has no solution: {status}")
        solution = self._highs.getSolution()
        least, *probabilities = solution.col_value
        duals = np.array(solution.row_dual[:count])
        return Solved(least, np.array(probabilities), np.where(duals > FEASIBILITY, duals, 0.0))

    def _settle(self, solved: Solved) -> None:
        settled = np.flatnonzero(~self.is_settled & (solved.duals > LEAST_DUAL))
        if not len(settled):
            raise Unfinished
        for row in settled.tolist():
            self._highs.changeCoeff(row, 0, 0.0)
            self._highs.changeRowBounds(row, solved.least, math.inf)
        self.is_settled[settled] = True
