"""Real results with their certificates, as lines that a test can alter."""

import json
from dataclasses import replace

from organswap.models.answering.default_method import solve
from organswap.models.engine.control import Control
from organswap.models.stating.criteria import Criterion, criteria
from organswap.models.stating.limits import limits_of
from organswap.models.stating.problem import Problem
from organswap.models.stating.statement import Statement
from organswap.pool import Settings
from organswap.pool.aims import METHOD, parse_priorities
from tests.models.routes import ROUTES


def certified(path, pool, *question, route="priced", priorities=None, constraints=(), **changes):
    """The statement, the result and the lines of its certificate, none of them checked."""
    settings = Settings(*question)
    problem = Problem(pool, settings if priorities is None else replace(settings, method=METHOD))
    order = [Criterion.of(problem)]
    if priorities is not None:
        order = criteria(problem, parse_priorities(priorities))
    statement = Statement(problem, order, limits_of(constraints, problem.network))
    result = solve(statement, Control(60), ROUTES[route].changed(**changes), certificate=path)
    return statement, result, [json.loads(line) for line in path.read_text().splitlines()]


def write(path, lines):
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    return path
