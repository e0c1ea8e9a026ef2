import runpy
import sys
from pathlib import Path

import pyomo.environ as pyo
import pytest

from organswap.models import NoSolutionError, cycle_model, solve_model

EXAMPLE = Path(__file__).parents[2] / "examples/price_of_a_floor.py"


def test_the_curve_is_the_full_models_up_to_the_highest_floor(tmp_path, monkeypatch):
    figure = tmp_path / "floor.png"
    monkeypatch.setattr(sys, "argv", [EXAMPLE.name, "--small", "--figure", str(figure)])
    example = runpy.run_path(str(EXAMPLE), run_name="__main__")
    assert figure.read_bytes().startswith(b"\x89PNG")

    pool = example["pool_with_failures"](100, 1)
    curve = example["curve"](pool, "expected-transplants")
    assert curve[-1] < curve[0]
    model = cycle_model(pool, objective="expected-transplants")
    cpras = zip(pool.candidates.ids, pool.candidates["cpra"], strict=True)
    sensitised = sum(model.receives[each] for each, cpra in cpras if cpra >= 0.85)
    model.floors = pyo.ConstraintList()
    for floor, value in enumerate(curve):
        model.floors.add(sensitised >= floor)
        assert solve_model(model).objective == pytest.approx(value)
    model.floors.add(sensitised >= len(curve))
    with pytest.raises(NoSolutionError):
        solve_model(model)
