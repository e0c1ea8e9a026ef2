"""A tree that is shared among threads proves the same, and finds the same, as on one."""

from organswap.models.engine.branch_and_price.tree.tree import Tree
from tests.models.routes import random_pool, solve

EAGER = {"first_nodes": 1, "effort_per_round": 2_000_000}


def test_the_threads_change_nothing(monkeypatch):
    shared = []
    give_away = Tree.give_away
    monkeypatch.setattr(Tree, "give_away", lambda tree: shared.append(tree) or give_away(tree))
    pool = random_pool(1, 90, 9, weight=lambda rng: float(rng.integers(80, 100)))
    question = pool, 4, 0, "weight"
    whole = solve(*question, route="without cuts", subtrees={"count": 1})
    assert not shared
    one, three = (
        solve(*question, route="without cuts", subtrees=EAGER, threads=threads)
        for threads in (1, 3)
    )
    assert len(shared) > 4
    assert (one.status, one.objective) == ("optimal", whole.objective)
    assert (one.matching, one.details["nodes"]) == (three.matching, three.details["nodes"])
