"""No change to a real certificate makes it prove what brute force shows to be false."""

import base64
from dataclasses import replace

import numpy as np
import pytest

from organswap.models import Constraint, Measure, Priority, verify
from organswap.models.answering.restating import question_of
from organswap.models.engine.journal import packed
from organswap.pool import InputError, InvalidMatchingError, Pool
from tests.brute_force import optimum
from tests.models.checker import exactly
from tests.models.checker.certified import certified, write
from tests.models.routes import pairs, random_pool

RINGS = pairs([(5 * r + k, 5 * r + (k + s) % 5) for r in (0, 1) for k in range(5) for s in (1, 4)])
SCORED = random_pool(3, 7, 2.5, 1, lambda rng: float(rng.integers(1, 20)))
FEW = Constraint("few", Measure({"0": 1, "1": 1, "2": 1, "3": 1}), at_most=3)
FIRST = Priority("first", Measure({"1": 2, "2": -1, "4": 1}))
CASES = {
    "pair": (RINGS, (3, 0), {"cuts": {"root_rounds": 0}}),
    "arc": (RINGS, (3, 0), {"route": "by arcs alone"}),
    "cuts": (RINGS, (2, 0), {"route": "default"}),
    "potentials": (SCORED, (None, None, "weight"), {"route": "default"}),
    "vertices": (SCORED, (3, 2, "expected"), {}),
    "grain": (RINGS, (3, 0, "expected", "branch-and-price", 0.5), {"cuts": {"root_rounds": 0}}),
    "counts": (RINGS, (3, 0), {"cuts": {"root_rounds": 0}, "constraints": [FEW]}),
    "rows": (SCORED, (3, 2, "weight"), {"constraints": [FEW]}),
    "levels": (SCORED, (3, 2), {"priorities": [FIRST, "weight"]}),
}
"""Each is named for a key that its certificate must use."""


def other_values(rng, value):
    """Of the same type, or nearly."""
    if isinstance(value, str):
        numbers = np.frombuffer(base64.b64decode(value), "<f8")
        spike = np.where(np.arange(len(numbers)) == rng.integers(len(numbers)), 1e18, 0)
        others = 0 * numbers, -numbers, 0.9 * numbers, rng.permutation(numbers), numbers - spike
        return [*map(packed, others), packed(numbers + spike - np.roll(spike, 1))]
    if isinstance(value, list):
        place = rng.integers(len(value)) if value else 0
        inner = other_values(rng, value[place]) if value else []
        changed = ([*value[:place], each, *value[place + 1 :]] for each in inner)
        return [[], value[1:], value * 2, value[::-1], *changed]
    if isinstance(value, bool):
        return [not value]
    return [value + 1, value - 1, -value, 0, value * 2, value * 1e17, 1e-320]


def subtree_end(lines, start):
    waiting = 1
    while waiting:
        waiting += bool(lines[start].keys() & {"pair", "arc", "count"}) - ("leaf" in lines[start])
        start += 1
    return start


def alterations(rng, lines):
    """Some of each kind, for each kind of line."""
    yield lines
    by_kind = {}
    for place in rng.permutation(np.arange(1, len(lines))):
        by_kind.setdefault(frozenset(lines[place]), place)
    for place in by_kind.values():
        line, before, after = lines[place], lines[:place], lines[place + 1 :]
        yield from (before + after, [*before, line, line, *after], before, [*before, lines[-1]])
        for key, value in line.items():
            yield [*before, {k: v for k, v in line.items() if k != key}, *after]
            yield from ([*before, line | {key: v}, *after] for v in other_values(rng, value))
        if "vertices" in line:
            for extra in ({"objective": 0}, {"list": True}, {"cuts": [[-9, [0, 1, 2, 3]]]}):
                yield [*before, line | extra, *after]
        if line.keys() & {"pair", "arc", "count"}:
            middle = subtree_end(lines, place + 1)
            end = subtree_end(lines, middle)
            one, other, leaf = lines[place + 1 : middle], lines[middle:end], [{"leaf": True}]
            trees = [line, *other, *one], [line, *one, *one], [line, *other, *other], one, other
            for tree in (*trees, [line, *leaf, *other], [line, *one, *leaf], leaf):
                yield [*before, *tree, *lines[end:]]


def runner_up(statement, result):
    """The result with the best matching that is not optimal, called optimal; and its values."""
    question, problem = question_of(statement), statement.problem

    def total(of, matching):
        return float(sum(exactly.value(question, of, arcs) for arcs in matching))

    ranked = {
        tuple(total(of, matching) for of in question.objectives): matching
        for matching in exactly.matchings(question)
        if all(low <= total(of, matching) <= high for of, low, high in question.constraints)
    }
    values = sorted(ranked)[-2]
    worse = replace(result, matching=problem.matching(ranked[values]), duals=None)
    if len(values) == 1:
        return replace(worse, objective=values[0], bound=values[0]), values
    rows = zip(result.details["priorities"], values, strict=True)
    details = {"priorities": [row | {"value": v, "bound": v} for row, v in rows]}
    return replace(worse, objective=values[-1], details=details), values


@pytest.mark.parametrize("key", CASES)
def test_no_alteration_proves_a_worse_matching_optimal(key, tmp_path):
    (pool, question, options), path = CASES[key], tmp_path / "proof"
    own = {name: options[name] for name in options.keys() & {"priorities", "constraints"}}
    statement, result, lines = certified(path, pool, *question, **options)
    assert any(line.get(key) for line in lines)
    assert verify(pool, result, certificate=path, **own).proven
    worse, values = runner_up(statement, result)
    with pytest.raises(InvalidMatchingError, match=r"does not prove the bound|no proof"):
        verify(pool, worse, certificate=path, **own)
    for line in lines:
        if "stage" in line and len(line["levels"]) == line["stage"]:
            line["bound"] = values[line["stage"]]
    for altered in alterations(np.random.default_rng(0), lines):
        with pytest.raises((InvalidMatchingError, InputError), match="certificate"):
            verify(pool, worse, certificate=write(path, altered), **own)


def test_a_claim_under_recourse_cannot_be_lowered(tmp_path):
    path = tmp_path / "proof"
    _, result, lines = certified(path, SCORED, 3, 1, "expected-recourse")
    assert result.objective == pytest.approx(optimum(SCORED, 3, 1, "expected-recourse"))
    assert verify(SCORED, result, certificate=path).proven
    lines[1]["bound"] = result.objective - 1e-9
    with pytest.raises(InvalidMatchingError, match="leaves a branch open"):
        verify(SCORED, result, certificate=write(path, lines))


def test_a_level_just_out_of_reach_proves_nothing(tmp_path):
    """Two cycles tie by the first priority, and the shorter one is called the best."""
    pool, path = pairs([(0, 1), (1, 0), (1, 2), (2, 0)]), tmp_path / "proof"
    priorities = [Priority("first", Measure({"0": 0.123456}))]
    statement, result, lines = certified(path, pool, priorities=priorities)
    worse, values = runner_up(statement, result)
    assert values == (0.123456, 2)
    empty = {"vertices": packed([0.123456, 0, 0]), "rows": [[0, -1]], "objective": 0}
    claim = {"stage": 1, "levels": [0.123456 + 1e-9], "bound": 2}
    write(path, [*lines[:-1], claim, empty, {"leaf": True}, lines[-1]])
    with pytest.raises(InvalidMatchingError, match="leaves a branch open"):
        verify(pool, worse, certificate=path, priorities=priorities)


def test_the_bound_on_transplants_must_hold_whatever_the_priorities(tmp_path):
    pool, path = pairs([(0, 1), (1, 0), (1, 2), (2, 0)]), tmp_path / "proof"
    _, result, _ = certified(path, pool, priorities=["fewest-long-exchanges"])
    assert (result.objective, result.bound) == (2, 3)
    with pytest.raises(InvalidMatchingError, match="does not prove the bound 2 on transplants"):
        verify(pool, replace(result, bound=2), certificate=path)


def test_a_gap_is_confirmed_but_not_called_proven(tmp_path):
    statement, result, _ = certified(path := tmp_path / "proof", RINGS, 3, 0)
    stopped = replace(runner_up(statement, result)[0], status="time_limit", bound=8)
    verdict = verify(RINGS, stopped, certificate=path)
    assert (verdict.objective, verdict.confirmed_bound, verdict.proven) == (6, 8, False)


def test_weights_that_the_solver_restates_wrongly_are_noticed(tmp_path, monkeypatch):
    from organswap.models.stating import problem

    pool = Pool.from_arcs({0: 0, 1: 1, 2: 2}, [(0, 1, 2), (1, 0, 2), (0, 2, 1), (2, 0, 9)])
    by_candidate = np.array([2.0, 2.0, 1.0])
    monkeypatch.setattr(problem, "weighing", lambda net, _: problem.Score(net, by_candidate))
    _, result, _ = certified(path := tmp_path / "proof", pool, 3, 0, "weight")
    assert (result.status, result.objective) == ("optimal", 4)
    with pytest.raises(InvalidMatchingError, match="no proof"):
        verify(pool, result, certificate=path)
