"""Faults that are put into the solver on purpose never end in a confirmed result."""

import pytest

from organswap.models import verify
from organswap.models.engine.branch_and_price.pricing.graph_pricer import GraphPricer
from organswap.models.engine.branch_and_price.tree.strong_branching import StrongBranching
from organswap.models.engine.branch_and_price.tree.tree import Tree
from organswap.pool import InvalidMatchingError
from tests.models.checker.certified import certified
from tests.models.routes import random_pool, solve


def scored(seed, size):
    return random_pool(seed, size, 7, 0, lambda rng: float(rng.integers(1, 100)))


def assert_caught_where_it_matters(path, pools, put_in_fault, **options):
    """Go through pools until the fault gives a wrong optimum, which the checker must reject."""
    for pool in pools:
        best = solve(pool, 3, 0, "weight", route="default").objective
        with pytest.MonkeyPatch.context() as patch:
            put_in_fault(patch)
            _, result, _ = certified(path, pool, 3, 0, "weight", **options)
        if result.status == "optimal" and result.objective < best:
            with pytest.raises(InvalidMatchingError, match="no proof"):
                verify(pool, result, certificate=path)
            return
    pytest.fail("the fault made no difference on any of these pools")


def test_dropping_the_children_that_look_hopeless(tmp_path):
    split = StrongBranching.split

    def hasty(*arguments):
        return (yield from split(*arguments))[-1:]

    assert_caught_where_it_matters(
        tmp_path / "proof",
        (scored(seed, 40) for seed in range(40)),
        lambda patch: patch.setattr(StrongBranching, "split", hasty),
        route="without cuts",
    )


def bound_of_minus_one(patch):
    exact = GraphPricer.exact

    def faulty(*arguments):
        priced = exact(*arguments)
        return priced and priced._replace(proof=priced.proof._replace(bound=-1.0))

    patch.setattr(GraphPricer, "exact", faulty)


def test_a_bound_of_minus_one_at_the_root_is_an_error(tmp_path, monkeypatch):
    bound_of_minus_one(monkeypatch)
    with pytest.raises(RuntimeError, match="is below a matching"):
        certified(tmp_path / "proof", scored(0, 30), 3, 0, "weight")


def test_a_bound_of_minus_one_within_the_tree(tmp_path):
    run = Tree.run

    def faulty_run(tree):
        with pytest.MonkeyPatch.context() as patch:
            bound_of_minus_one(patch)
            efforts = list(run(tree))
        yield from efforts

    assert_caught_where_it_matters(
        tmp_path / "proof",
        (scored(seed, 30) for seed in range(40)),
        lambda patch: patch.setattr(Tree, "run", faulty_run),
        route="by arcs alone",
    )
