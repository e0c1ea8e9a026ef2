"""A primal heuristic for long exchanges: fix one column after another, and price in between."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from organswap.models.branch_and_price.branching import FRACTIONAL
from organswap.models.branch_and_price.columns import Flags
from organswap.models.branch_and_price.incumbent import Incumbent
from organswap.models.branch_and_price.master import Master, Work
from organswap.models.branch_and_price.pricing import Pricer

SECOND_THOUGHTS = 6
FORBIDDING = 1e9


def dive(pricer: Pricer, master: Master, incumbent: Incumbent, aim: float) -> Work:
    """Dive from a solved master, which is spoilt by it.

    A column that takes the master below ``aim`` is banned instead, until that has happened several
    times running; then the aim gives way.
    """
    taken, setbacks = np.zeros(pricer.graph.size, np.bool_), 0
    while aim >= incumbent.threshold and not pricer.control.stopped:
        columns, shares = master.columns, master.shares
        eligible = (shares > FRACTIONAL) & (shares < 1 - FRACTIONAL) & ~columns.walks()
        if not eligible.any():
            return
        column = int(np.argmax(eligible * shares * pricer.rng.uniform(0.7, 1, len(shares))))
        vertices = columns.take(np.array([column])).vertices
        master.hold(column, 1.0)
        taken[vertices] = True
        value = yield from _recover(pricer, master, taken, aim)
        if value < aim and setbacks < SECOND_THOUGHTS:
            setbacks += 1
            master.hold(column, 0.0)
            taken[vertices] = False
            value = yield from _recover(pricer, master, taken, aim)
        else:
            setbacks = 0
        if value < aim:
            aim = incumbent.attainable(value)
        incumbent.round(master.columns, master.shares)


def _recover(
    pricer: Pricer, master: Master, taken: Flags, aim: float
) -> Generator[int, None, float]:
    """Add columns that avoid the taken vertices until the master is worth ``aim``, or none help."""
    while True:
        yield from master.solve()
        value = float(np.sum(master.shares * master.columns.values)) + FRACTIONAL * pricer.unit
        if value >= aim or pricer.control.stopped:
            return value
        duals = np.where(taken, FORBIDDING * pricer.unit, master.duals)
        new = master.columns.novel(pricer.improving(duals, FRACTIONAL * pricer.unit))
        yield pricer.effort
        if not new.size:
            return value
        master.add(new)
