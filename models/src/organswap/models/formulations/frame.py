"""What all the models share: people and arcs by id, the objective, and the way back."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from functools import cached_property
from numbers import Real
from typing import Any, Literal

import numpy as np
import pyomo.environ as pyo
from pyomo.core.base.block import BlockData
from pyomo.core.base.expression import IndexedExpression
from pyomo.core.expr import LinearExpression

from organswap.models.stating.exchanges import Exchanges
from organswap.models.stating.problem import Problem
from organswap.models.stating.trails import trails
from organswap.pool import InputError, InvalidMatchingError, Matching, OrganswapError
from organswap.pool.pool import ALTRUIST

_WHOLE = 1e-4
"""A solver may leave a binary variable this far from 0 or 1."""

Step = tuple[Literal["chain", "closing", "edge", "inner"], int]
"""What a variable for one arc says of its exchange's length: that it is a chain's k-th transplant,
the last of a cycle of k, some arc of a cycle of two or more, or nothing."""


def total(terms: Iterable[Any]) -> Any:
    """The sum of variables, or of multiples of them. It is an expression even if empty."""
    return LinearExpression(list(terms))


class Frame:
    """The arcs that each variable of a model stands for, as positions in ``pool.arcs``."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.whole = True
        """False for a master, which holds only some of the exchanges."""
        self.built: set[str] = set()
        """The names of the components that the formulation itself has."""
        self.variables: list[Any] = []
        self.arcs: list[Sequence[int]] = []
        self.steps: list[Step] = []
        self.values: list[float] = []
        self.users: dict[int, list[Any]] = defaultdict(list)

    def add_step(self, variable: Any, arc: int, value: float, step: Step) -> None:
        """Record a variable for one arc."""
        self.add(variable, (arc,), value)
        self.steps.append(step)

    def add(self, variable: Any, arcs: Sequence[int], value: float) -> None:
        """Record that a variable, when 1, uses these arcs and earns this value."""
        self.variables.append(variable)
        self.arcs.append(arcs)
        self.values.append(value)
        for arc in arcs:
            self.users[arc].append(variable)

    def ids(self, arcs: Any) -> list[tuple[str, str]]:
        """The donor and the candidate of each arc."""
        pool = self.problem.pool
        donors = (np.searchsorted(pool.arcs.offsets, arcs, "right") - 1).tolist()
        return [
            (pool.donors.ids[donor], pool.candidates.ids[candidate])
            for donor, candidate in zip(donors, pool.arcs.candidates[arcs].tolist(), strict=True)
        ]

    @cached_property
    def own(self) -> dict[str, str]:
        """The candidate of each donor who has one."""
        pool = self.problem.pool
        paired = zip(pool.donors.ids, pool.paired_with.tolist(), strict=True)
        return {donor: pool.candidates.ids[row] for donor, row in paired if row != ALTRUIST}

    @cached_property
    def listed(self) -> Exchanges:
        """Where each variable is a whole exchange, those exchanges."""
        return self.problem.network.exchanges(self.arcs)

    @property
    def is_fractional(self) -> bool:
        """Whether some variable lies between 0 and 1, as in a relaxation."""
        return any(_WHOLE < variable.value < 1 - _WHOLE for variable in self.variables)

    def exchanges(self) -> list[list[int]]:
        """The cycles and chains that the variables' values make, of whatever length."""
        for variable in self.variables:
            if variable.value is None:
                raise OrganswapError("the model holds no solution; solve it first")
            if min(abs(variable.value), abs(variable.value - 1)) > _WHOLE:
                raise InvalidMatchingError(f"{variable.name} is {variable.value}, not 0 or 1")
        pool = self.problem.pool
        used = [arc for arc, users in self.users.items() for user in users if user.value > 0.5]
        arcs = np.array(used, dtype=np.int64)
        donors = np.searchsorted(pool.arcs.offsets, arcs, "right") - 1
        own = pool.paired_with[donors]
        tails = np.where(own == ALTRUIST, len(pool.candidates) + donors, own)
        return trails(arcs, tails, pool.arcs.candidates[arcs])


def start_model(name: str, problem: Problem) -> tuple[pyo.ConcreteModel, Frame]:
    """A model that has its sets of people, and no variables yet."""
    pool = problem.pool
    model = pyo.ConcreteModel(name)
    model.candidates = pyo.Set(initialize=pool.candidates.ids, dimen=1)
    model.donors = pyo.Set(initialize=pool.donors.ids, dimen=1)
    model.altruists = pyo.Set(initialize=[pool.donors.ids[a] for a in pool.altruists], dimen=1)
    model._frame = Frame(problem)
    return model, model._frame


def finish_model(model: pyo.ConcreteModel) -> pyo.ConcreteModel:
    """Add what follows from the variables: who receives and gives, and the objective."""
    frame = frame_of(model)
    arcs = np.array(sorted(frame.users), dtype=np.int64)
    ids = frame.ids(arcs)
    into: dict[str, list[Any]] = defaultdict(list)
    out_of: dict[str, list[Any]] = defaultdict(list)
    for arc, (donor, candidate) in zip(arcs.tolist(), ids, strict=True):
        into[candidate] += frame.users[arc]
        out_of[donor] += frame.users[arc]

    model.arcs = pyo.Set(initialize=ids, dimen=2)
    uses = {ends: total(frame.users[arc]) for arc, ends in zip(arcs.tolist(), ids, strict=True)}
    model.uses = Uses(model.arcs, initialize=uses)
    model.receives = pyo.Expression(
        model.candidates, initialize={c: total(into.get(c, ())) for c in model.candidates}
    )
    model.gives = pyo.Expression(
        model.donors, initialize={d: total(out_of.get(d, ())) for d in model.donors}
    )
    model.transplants = pyo.Expression(expr=sum(model.receives.values()))

    model.receives_at_most_once = pyo.Constraint(
        model.candidates, rule={c: model.receives[c] <= 1 for c in model.candidates if c in into}
    )
    model.altruist_gives_at_most_once = pyo.Constraint(
        model.altruists, rule={a: model.gives[a] <= 1 for a in model.altruists if a in out_of}
    )
    terms = [value * x for value, x in zip(frame.values, frame.variables, strict=True)]
    model.worth = pyo.Expression(expr=total(terms or [nothing(model)]))
    model.objective = pyo.Objective(expr=model.worth, sense=pyo.maximize)
    frame.built = set(model.component_map())
    return model


def nothing(model: pyo.ConcreteModel) -> Any:
    """A variable that is always 0. Solvers and file writers refuse a sum that has none."""
    if not hasattr(model, "nothing"):
        model.nothing = pyo.Var(domain=pyo.Binary)
        model.no_exchange_exists = pyo.Constraint(expr=model.nothing == 0)
        frame_of(model).built.add(model.no_exchange_exists.name)
    return model.nothing


class Uses(IndexedExpression):
    """An expression over ``model.arcs``, which also answers 0 for any other arc of the pool."""

    def __getitem__(self, index: Any) -> Any:
        is_one_arc = isinstance(index, tuple) and len(index) == 2
        if not is_one_arc or not all(isinstance(end, str | Real) for end in index):
            return super().__getitem__(index)  # such as a slice
        pool = frame_of(self.parent_block()).problem.pool
        donor = pool.donor_row(index[0])
        candidate = pool.candidate_row(index[1])
        ends = pool.donors.ids[donor], pool.candidates.ids[candidate]
        if ends in self.index_set():
            return super().__getitem__(ends)
        if pool.arcs.find(donor, candidate) is None:
            raise InputError(f"there is no arc from donor {index[0]!r} to candidate {index[1]!r}")
        return total(())


def framed_blocks(model: pyo.ConcreteModel) -> list[Any]:
    """Our models within a model: itself, or its active blocks at any depth."""
    is_model = isinstance(model, BlockData)
    blocks = model.block_data_objects(active=True) if is_model else ()
    found = [block for block in blocks if isinstance(getattr(block, "_frame", None), Frame)]
    if not found:
        raise InputError("this is not a model that organswap built, and it has none as a block")
    return found


def frame_of(model: pyo.ConcreteModel) -> Frame:
    """The frame of one of our models, or of a clone of one."""
    frame = getattr(model, "_frame", None)
    if not isinstance(frame, Frame):
        raise InputError("this is not a model that organswap built")
    return frame


def matching_of(model: pyo.ConcreteModel) -> Matching:
    """The matching that a solved model holds, checked against the pool and the caps.

    Args:
        model: One of organswap's models, after any solver.

    Returns:
        The cycles and chains that its variables choose.

    Raises:
        InputError: If the model is not organswap's.
        OrganswapError: If it holds no solution.
        InvalidMatchingError: If a variable is fractional, or an exchange is over its cap.
    """
    frame = frame_of(model)
    problem = frame.problem
    matching = problem.matching(frame.exchanges())
    matching.check(problem.pool, problem.max_cycle, problem.max_chain)
    return matching
