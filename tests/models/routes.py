"""Each of the clearer's routes to a proof on its own, with every certificate checked."""

import itertools
import math
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from organswap.models import verify
from organswap.models.answering.default_method import solve as solve_statement
from organswap.models.engine.branch_and_price.tuning import Tuning
from organswap.models.engine.control import Control
from organswap.models.stating.criteria import Criterion, criteria
from organswap.models.stating.limits import limits_of
from organswap.models.stating.problem import Problem
from organswap.models.stating.statement import Statement
from organswap.pool import Pool, Settings
from organswap.pool.aims import METHOD, parse_priorities

PRICED = Tuning(threads=1, polynomial=False).changed(
    enumeration={"at_start": 0}, flow={"enabled": False}
)
UNAIDED = PRICED.changed(local_search={"enabled": False})
FLOW = UNAIDED.changed(flow={"enabled": True, "least_cap": 1, "longest_column": 0})
ROUTES = {
    "default": Tuning(threads=1),
    "priced": PRICED,
    "without local search": UNAIDED,
    "by simplex alone": UNAIDED.changed(tree={"first_order_attempts": 0}),
    "by arcs alone": UNAIDED.changed(
        enumeration={"at_node": 0}, tree={"root_dives": 0}, cuts={"root_rounds": 0}
    ),
    "without cuts": UNAIDED.changed(cuts={"root_rounds": 0}),
    "with impatient pricing": PRICED.changed(enumeration={"at_node": 0}, pricing={"step_limit": 1}),
    "with eager dives": UNAIDED.changed(root={"diving_gap": 0}, diving={"few_exchanges": 0}),
    "as a flow": FLOW.changed(flow={"most_exclusions": 0}),
    "with rerouted chains": PRICED.changed(rerouting={"least_cap": 1}),
    "with sieved arcs": PRICED.changed(pricing={"sieved_degree": 0.1}, simplex={"most_rows": 0}),
    "between brackets": PRICED.changed(bracket={"large_graph": 0, "long_cap": 2}),
}


def solve(
    pool,
    *question,
    route="priced",
    priorities=None,
    constraints=(),
    control=None,
    check=True,
    **changes,
):
    """The result, once its certificate has confirmed its bounds and its status."""
    settings = Settings(*question)
    problem = Problem(pool, settings if priorities is None else replace(settings, method=METHOD))
    order = [Criterion.of(problem)]
    if priorities is not None:
        order = criteria(problem, parse_priorities(priorities))
    statement = Statement(problem, order, limits_of(constraints, problem.network))
    with tempfile.TemporaryDirectory() as folder:
        path, tuning = Path(folder) / "proof", ROUTES[route].changed(**changes)
        with (control := control or Control(20)).catching_interrupts():  # compiling is not counted
            result = solve_statement(statement, control, tuning, certificate=path)
        if not check:
            return result
        verdict = verify(
            pool, result, certificate=path, priorities=priorities, constraints=constraints
        )
    assert verdict.proven == (result.status == "optimal")
    return result


def pairs(arcs):
    return Pool.from_arcs({vertex: vertex for arc in arcs for vertex in arc[:2]}, arcs)


def random_pool(seed, size, degree, altruists=0, weight=lambda rng: 1.0):
    rng = np.random.default_rng(seed)
    donors = {k: k for k in range(size)} | {size + k: None for k in range(altruists)}
    arcs = [
        (tail, head, weight(rng), rng.uniform(0.3, 1))
        for tail, head in itertools.product(donors, range(size))
        if tail != head and rng.random() < degree / size
    ]
    return Pool.from_arcs(donors, arcs)


class StopsAfter(Control):
    """Stops at a chosen poll, as a time limit might."""

    def __init__(self, polls):
        super().__init__()
        self.polls = polls

    @property
    def remaining(self):
        self.polls -= 1
        return math.inf if self.polls >= 0 else 0.0
