"""A Pyomo model as arrays for HiGHS."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.repn import generate_standard_repn
from scipy import sparse

from organswap.models.formulations.frame import frame_of, framed_blocks
from organswap.models.formulations.highs.mip import Mip
from organswap.models.stating.arrays import Floats
from organswap.models.stating.precision import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE
from organswap.models.stating.ties import lots
from organswap.pool import InputError


def objective_of(model: pyo.ConcreteModel) -> Any:
    """A model's one active objective."""
    objectives = list(model.component_data_objects(pyo.Objective, active=True))
    if len(objectives) > 1 and not hasattr(model, "_frame"):
        # A parent's own objective replaces those that its blocks were built with.
        objectives = [each for each in objectives if each.parent_block() is model] or objectives
    if len(objectives) != 1:
        raise InputError(f"the model needs one active objective, and has {len(objectives)}")
    return objectives[0]


class Matrix:
    """The model's own objective is ``sign * (mip.values @ x) + constant``.

    With ``relax``, every variable is taken as real. With a ``seed``, the columns and the rows stand
    in an order that is drawn from it and their names, since HiGHS breaks ties by their order.
    """

    def __init__(
        self, model: pyo.ConcreteModel, relax: bool = False, seed: int | None = None
    ) -> None:
        objective = objective_of(model)
        for kind in model.collect_ctypes(active=True) - _LINEAR_PARTS:
            raise InputError(f"the model has a {kind.__name__}; solve it with a Pyomo solver")
        self._model = model
        self._seed = seed
        self._variables = self._in_order(pyo.Var, lambda variable: not variable.fixed)
        self._columns = {id(variable): column for column, variable in enumerate(self._variables)}
        self.integer = np.array([not relax and v.is_integer() for v in self._variables], np.bool_)
        self.sign = 1 if objective.sense == pyo.maximize else -1
        columns, values, self.constant = self._linear(objective, objective.expr)
        self.values = np.zeros(len(self._variables))
        self.values[columns] = self.sign * np.array(values)
        self.whole = all(
            value % 1 == 0 and self.integer[column]
            for column, value in zip(columns, values, strict=True)
        )
        """Whether ``values @ x`` is always a whole number."""
        self._constraints: dict[int, Any] = {}
        """The constraint of each row, by its ``id``."""
        self._entries: list[int] = []
        self._coefficients: list[float] = []
        self._starts = [0]
        self._lower: list[float] = []
        self._upper: list[float] = []

    def _in_order(self, kind: Any, is_wanted: Callable[[Any], bool]) -> list[Any]:
        """Some of the model's variables or active constraints, in the order for HiGHS."""
        active = True if kind is pyo.Constraint else None
        parts = list(filter(is_wanted, self._model.component_data_objects(kind, active=active)))
        if self._seed is None:
            return parts
        by_people = _exchange_names(self._model) if kind is pyo.Var else {}
        components = {id(each): each.name for each in self._model.component_objects(kind)}
        names = [
            f"{components.get(id(part.parent_component()))} {by_people.get(id(part), part.index())}"
            for part in parts
        ]
        return [parts[place] for place in np.argsort(lots(names, f"model {self._seed}")).tolist()]

    def _linear(self, component: Any, expression: Any) -> tuple[list[int], Any, float]:
        form = generate_standard_repn(expression, quadratic=False)
        if not form.is_linear():
            raise InputError(f"{component.name} is not linear; solve it with a Pyomo solver")
        if not all(map(math.isfinite, (form.constant, *form.linear_coefs))):
            raise InputError(f"{component.name} has a coefficient that is not a finite number")
        try:
            columns = [self._columns[id(variable)] for variable in form.linear_vars]
        except KeyError:
            raise InputError(f"{component.name} uses a variable of another model") from None
        return columns, form.linear_coefs, float(form.constant)

    def mip(self) -> Mip:
        """The programme, with any constraints that were added since the last call."""
        for constraint in self._in_order(pyo.Constraint, lambda c: id(c) not in self._constraints):
            self._constraints[id(constraint)] = constraint
            lower, body, upper = constraint.to_bounded_expression(evaluate_bounds=True)
            columns, coefficients, constant = self._linear(constraint, body)
            self._entries += columns
            self._coefficients += coefficients
            self._starts.append(len(self._entries))
            self._lower.append(-math.inf if lower is None else lower - constant)
            self._upper.append(math.inf if upper is None else upper - constant)
        shape = (len(self._lower), len(self._variables))
        rows = sparse.csr_array((self._coefficients, self._entries, self._starts), shape, float)
        least, most = self._ranges()
        return Mip(
            self.values,
            rows,
            np.array(self._lower, dtype=np.float64),
            np.array(self._upper, dtype=np.float64),
            least=least,
            most=most,
            integer=self.integer,
        )

    def _ranges(self) -> tuple[Floats, Floats]:
        limits = np.array([v.bounds for v in self._variables], dtype=np.float64).reshape(-1, 2)
        limits = np.where(np.isnan(limits), [-np.inf, np.inf], limits)
        return limits[:, 0], limits[:, 1]

    @property
    def ceiling(self) -> float:
        """A bound on ``values @ x`` from the variables' own ranges."""
        least, most = self._ranges()
        counts = self.values != 0
        return math.fsum(self.values[counts] * np.where(self.values > 0, most, least)[counts])

    def tolerance(self, value: float) -> float:
        """The gap that counts as none. It follows the value, or at 0 the smallest coefficient."""
        if self.whole and abs(value) < 2**53:
            return 0.0
        scale = abs(value) or np.abs(self.values[self.values != 0]).min(initial=1.0)
        return float(ABSOLUTE_TOLERANCE * min(1.0, scale) + RELATIVE_TOLERANCE * abs(value))

    def load(self, x: Floats | None) -> None:
        """Give the model's variables these values, or none."""
        values = [None] * len(self._variables) if x is None else (x + 0.0).tolist()  # no -0.0
        for variable, value in zip(self._variables, values, strict=True):
            variable.set_value(value, skip_validation=True)

    def load_duals(self, duals: Floats | None) -> None:
        """Fill the suffixes ``dual`` and ``rc``, where the model has them; or empty them.

        As in Pyomo, each is the change in the model's objective for a unit more of its limit.
        """
        prices: dict[str, list[tuple[Any, float]]] = {"dual": [], "rc": []}
        if duals is not None:
            costs = self.values - duals @ self.mip().rows
            for name, owners, values in (
                ("dual", self._constraints.values(), duals),
                ("rc", self._variables, costs),
            ):
                prices[name] = list(zip(owners, (self.sign * values + 0.0).tolist(), strict=True))
        for name, pairs in prices.items():
            if (suffix := imported_suffix(self._model, name)) is not None:
                suffix.clear_all_values()
                suffix.update_values(pairs)


def _exchange_names(model: pyo.ConcreteModel) -> dict[int, str]:
    """By its ``id``, the arcs of each variable for a whole exchange, whose index is a number."""
    names = {}
    for frame in map(frame_of, framed_blocks(model)):
        if not frame.steps:
            arcs = list(frame.users)
            ends = dict(zip(arcs, map(repr, frame.ids(np.array(arcs, np.int64))), strict=True))
            for variable, steps in zip(frame.variables, frame.arcs, strict=True):
                names[id(variable)] = " ".join(sorted(ends[arc] for arc in steps))
    return names


def imported_suffix(model: pyo.ConcreteModel, name: str) -> Any:
    """The suffix by which a model asks a solver for some values, if it has one."""
    suffix = model.component(name)
    return suffix if isinstance(suffix, pyo.Suffix) and suffix.import_enabled() else None


_LINEAR_PARTS = {
    pyo.Block,
    pyo.BuildAction,
    pyo.BuildCheck,
    pyo.Constraint,
    pyo.Expression,
    pyo.Objective,
    pyo.Param,
    pyo.RangeSet,
    pyo.Set,
    pyo.SetOf,
    pyo.Suffix,
    pyo.Var,
}
