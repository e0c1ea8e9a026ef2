"""The short examples about lotteries, countries and budgets."""

import runpy
import sys
from pathlib import Path

import numpy as np
import pyomo.environ as pyo
import pytest

from organswap.models import cycle_model, solve_model
from tests.models.routes import pairs

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture
def run(monkeypatch, capsys):
    def running(name, *options):
        monkeypatch.setattr(sys, "argv", [name, *map(str, options)])
        names = runpy.run_path(str(EXAMPLES / name), run_name="__main__")
        return names, capsys.readouterr().out.splitlines()

    return running


def test_the_lottery_gives_the_worst_placed_more_than_the_solvers_seed_does(run):
    _, lines = run("lottery.py", "--seeds", 10)
    by_lottery, by_seed = np.array([line.split()[1:] for line in lines[2:-1]], float).T
    assert by_lottery.min() > by_seed.min()
    assert by_lottery.sum() == pytest.approx(by_seed.sum(), abs=0.1)


def test_shapley_values_and_the_matching_that_is_nearest_to_them(run):
    example, lines = run("shapley_credits.py", "--rounds", 2, "--pairs", 60)
    assert len(lines) == 3
    # The north can swap with either of the others. This is the glove game, whose values are known.
    gloves = pairs([(0, 1), (1, 0), (0, 2), (2, 0)])
    gloves = gloves.with_candidates({"country": list(example["COUNTRIES"])})
    values = example["shapley_values"](gloves)
    assert values == pytest.approx([4 / 3, 1 / 3, 1 / 3])
    assert example["nearest"](gloves, values + np.array([0, -1, 1]) / 3).tolist() == [1, 0, 1]
    assert example["nearest"](gloves, values + np.array([0, 1, -1]) / 3).tolist() == [1, 1, 0]


def test_each_budget_buys_what_the_full_model_says(run):
    example, lines = run("abo_budget.py", "--pairs", 40, "--most", 2)
    pool = example["willing_pool"](40)
    model = cycle_model(pool)

    def is_incompatible(donor, candidate):
        given = pool.donors["blood_type"][pool.donor_row(donor)]
        own = pool.candidates["blood_type"][pool.candidate_row(candidate)]
        return not set(given) <= {"O", *own}

    model.budget = pyo.Param(initialize=0, mutable=True)
    used = sum(model.uses[arc] for arc in model.uses if is_incompatible(*arc))
    model.within_budget = pyo.Constraint(expr=used <= model.budget)
    rows = [list(map(int, line.split())) for line in lines[1:]]
    assert rows[0][2] < rows[2][2]
    for budget, spent, transplants in rows:
        model.budget = budget
        assert spent <= budget
        assert solve_model(model).objective == transplants
