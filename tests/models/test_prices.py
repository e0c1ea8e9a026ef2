"""A result's duals, against the linear programme over every exchange, written out for SciPy."""

import json

import duckdb
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog

from organswap.formats import read_clearing
from organswap.generator import generate
from organswap.models import clear, verify
from organswap.models.answering import solving
from organswap.models.engine import relaxation
from organswap.pool import Constraint, InputError, Measure, Pool, Priority, Question, Search
from organswap.workspace import Workspace
from tests.brute_force import all_exchanges, members, pools, worth
from tests.models.routes import random_pool

pytestmark = pytest.mark.filterwarnings("ignore::organswap.pool.OrganswapWarning")


class Programme:
    """The cycle formulation with fractions allowed. A sum is a function of an exchange."""

    def __init__(self, pool, max_cycle, max_chain):
        self.heaviest = 1 if pool.arcs.weights is None else np.abs(pool.arcs.weights).max(initial=1)
        self.exchanges = list(all_exchanges(pool, max_cycle, max_chain))
        self.people = [("candidate", person) for person in pool.candidates.ids]
        self.people += [("altruist", pool.donors.ids[row]) for row in pool.altruists]
        self.uses = np.zeros((len(self.people), len(self.exchanges)))
        for column, exchange in enumerate(self.exchanges):
            self.uses[[self.people.index(each) for each in members(exchange)], column] = 1

    def entries(self, of):
        return np.array([float(of(exchange)) for exchange in self.exchanges])

    def optimum(self, aim, rows=()):
        """``rows`` are (sum, floor, cap)."""
        if not self.exchanges:
            return 0.0
        left, right = list(self.uses), [1.0] * len(self.people)
        for of, floor, cap in rows:
            for sign, end in ((-1, floor), (1, cap)):
                if end is not None:
                    left.append(sign * self.entries(of))
                    right.append(sign * end)
        return -linprog(-self.entries(aim), A_ub=left, b_ub=right).fun

    def check(self, duals, aim, rows=(), exact=True):
        """The duals are feasible, their objective is their bound, and that is the optimum."""
        by_role = {"candidate": duals.candidates, "altruist": duals.altruists}
        prices = np.array([by_role[role][person] for role, person in self.people])
        assert prices.min(initial=0) >= 0
        charges, bound = prices @ self.uses, prices.sum()
        of_rows = [*duals.limits.values(), *duals.earlier_aims]
        for (of, floor, cap), price in zip(rows, of_rows, strict=True):
            charges = charges + price * self.entries(of)
            bound += price and price * (cap if price > 0 else floor)
        values = self.entries(aim)
        scale = np.abs(values).max(initial=self.heaviest)
        assert np.all(charges >= values - 1e-12 * scale)
        assert duals.bound == pytest.approx(bound, abs=1e-9 * scale)
        is_optimal = bound == pytest.approx(self.optimum(aim, rows), abs=2e-6 * scale)
        assert is_optimal or not duals.exact
        assert duals.exact or not exact


def counting(people):
    return lambda exchange: len(set(exchange.candidates) & set(people))


@settings(max_examples=60)
@given(
    pools(max_candidates=6),
    st.sampled_from([(2, 0), (2, 1), (3, 0), (3, 3), (4, None), (None, 0), (None, None)]),
    st.sampled_from(["transplants", "weight", "expected"]),
)
def test_prices_solve_the_dual_under_any_caps(pool, caps, aim):
    duals = clear(pool, question=Question(*caps, aims=aim)).duals
    Programme(pool, *caps).check(duals, lambda exchange: worth(pool, exchange, aim))


POOL = random_pool(5, 30, 5, 2, lambda rng: float(rng.integers(1, 20)))
FIRST, SECOND = POOL.candidates.ids[:12], POOL.candidates.ids[12:]
LIMITS = [
    Constraint("first", Measure(dict.fromkeys(FIRST, 3)), at_most=13),
    Constraint("swaps", Measure(cycles={2: 1}), at_least=3),
    Constraint("slack", Measure(dict.fromkeys(SECOND, 1)), at_most=100),
]
ROWS = [
    (lambda exchange: 3 * counting(FIRST)(exchange), None, 12),  # whole sums cannot reach 13
    (lambda exchange: exchange.kind == "cycle" and len(exchange) == 2, 3, None),
    (counting(SECOND), None, 100),
]


def weight(exchange):
    return worth(POOL, exchange, "weight")


def tuned(monkeypatch, **changes):
    usual = solving.Tuning
    monkeypatch.setattr(solving, "Tuning", lambda *given: usual(*given).changed(**changes))


@pytest.mark.parametrize("method", ["branch-and-price", "cycle", "position-indexed", "edge"])
def test_limits_have_prices_by_every_method(method):
    limits, rows = LIMITS[::2], ROWS[::2]
    question = Question(3, 2, aims="weight", limits=limits)
    duals = clear(POOL, question=question, search=Search(method=method)).duals
    Programme(POOL, 3, 2).check(duals, weight, rows)
    assert duals.limits["first"] > 0 == duals.limits["slack"]


def test_a_price_is_the_gain_from_moving_its_limit():
    duals = clear(POOL, question=Question(3, 2, aims="weight", limits=LIMITS)).duals
    programme = Programme(POOL, 3, 2)
    programme.check(duals, weight, ROWS)
    assert duals.limits["swaps"] < 0
    for step in (-1e-3, 1e-3):  # at a kink, the price lies between the slopes on its two sides
        moved = [(ROWS[0][0], None, 12 + step), *ROWS[1:]]
        gain = programme.optimum(weight, moved) - programme.optimum(weight, ROWS)
        assert gain <= duals.limits["first"] * step + 1e-7


@pytest.mark.parametrize("caps", [(2, 1), (3, 2)])
@pytest.mark.parametrize("listed", [0, 30_000])
def test_each_aim_has_prices_within_the_optima_before_it(caps, listed, monkeypatch):
    tuned(monkeypatch, enumeration={"at_start": listed})
    few = Priority("few of the second", Measure(dict.fromkeys(SECOND, 1)), minimise=True)
    question = Question(*caps, aims=["transplants", few, "weight"], limits=LIMITS[:1])
    result = clear(POOL, question=question)
    aims = [len, lambda exchange: -counting(SECOND)(exchange), weight]
    by_aim = [result.duals, *result.duals.later_aims]
    rows, programme = ROWS[:1], Programme(POOL, *caps)
    for aim, duals in zip(aims, by_aim, strict=True):
        programme.check(duals, aim, rows)
        rows = [*rows, (aim, float(sum(map(aim, result.matching.exchanges))), None)]
    assert [duals.aim for duals in by_aim][:2] == ["transplants", "few of the second (negated)"]


SPARSE = random_pool(2, 16, 2.5, 2, lambda rng: float(rng.integers(1, 20)))


@pytest.mark.parametrize("limited", [False, True])
@pytest.mark.parametrize("caps", [(2, 1), (3, 2), (3, None), (None, None), (None, 2)])
def test_a_large_pool_has_prices_on_every_route_and_exact_ones_if_asked(caps, limited, monkeypatch):
    tuned(
        monkeypatch,
        relaxation={"most_vertices": 0, "few_vertices": 0},
        enumeration={"at_start": 0},
        bracket={"long_cap": 6},
    )
    some = SPARSE.candidates.ids[:14]
    limits = [Constraint("some", Measure(dict.fromkeys(some, 1)), at_most=1)][:limited]
    rows = [(counting(some), None, 1)][:limited]
    question, programme = Question(*caps, aims="weight", limits=limits), Programme(SPARSE, *caps)

    def weight(exchange):
        return worth(SPARSE, exchange, "weight")

    binds = programme.optimum(weight, rows) < programme.optimum(weight) - 1
    assert binds == limited
    for wanted in ("auto", "exact"):
        duals = clear(SPARSE, question=question, search=Search(prices=wanted)).duals
        programme.check(duals, weight, rows, wanted == "exact")
        assert not limited or duals.limits["some"] > 0


def test_the_half_swaps_of_a_triangle_show_in_its_prices():
    arcs = [(donor, candidate) for donor in "abc" for candidate in "abc" if donor != candidate]
    result = clear(Pool.from_arcs({"a": "a", "b": "b", "c": "c"}, arcs), 2)
    assert result.transplants == 2
    assert result.duals.candidates == pytest.approx({"a": 1, "b": 1, "c": 1})


@pytest.mark.parametrize("caps", [(2, 1), (3, None), (None, None)])
def test_verify_confirms_the_bound_of_the_prices(caps):
    pool = generate("kidney", 80, altruists=3, seed=2)
    result = clear(pool, *caps)
    assert list(result.duals.candidates) == list(pool.candidates.ids)
    assert verify(pool, result).dual_bound == int(result.duals.bound)


def test_prices_change_no_matching_and_can_be_left_out():
    without = clear(POOL, search=Search(prices="none"))
    assert without.duals is None
    assert without.matching == clear(POOL).matching
    with pytest.raises(InputError, match="choose from auto, exact, none"):
        Search(prices=True)


def test_prices_come_back_from_json(tmp_path):
    result = clear(POOL, question=Question(aims=["transplants", "weight"], limits=LIMITS[:1]))
    (tmp_path / "result.json").write_text(json.dumps(result.to_dict()))
    assert read_clearing(tmp_path / "result.json").clearing.duals == result.duals


def test_prices_are_stored_and_in_a_view(tmp_path):
    workspace = Workspace(tmp_path / "prices.duckdb")
    workspace.save_pool(POOL, "pool")
    question = Question(aims=["transplants", "weight"], limits=LIMITS[:1])
    first = workspace.clear("pool", question).clearing.duals
    workspace.clear("pool", question, Search(prices="none"))
    assert workspace.database.load_clearing("pool", 1).duals == first
    expected = set()
    for position, duals in enumerate([first, *first.later_aims], 1):
        kinds = {"candidate": duals.candidates, "altruist": duals.altruists, "limit": duals.limits}
        kinds["aim"] = {str(k): price for k, price in enumerate(duals.earlier_aims, 1)}
        for kind, prices in kinds.items():
            expected |= {
                ("pool", 1, position, duals.aim, kind, *item, True) for item in prices.items()
            }
    with duckdb.connect(tmp_path / "prices.duckdb", read_only=True) as connection:
        assert set(connection.execute("FROM clearing_prices").fetchall()) == expected
    assert len(expected) == 2 * (30 + 2 + 1) + 1


def test_a_whole_model_of_long_chains_takes_its_prices_from_the_assignment(monkeypatch):
    tuned(monkeypatch, relaxation={"most_vertices": 0, "few_vertices": 0})
    monkeypatch.delattr(relaxation._Relaxation, "_solve_roughly")
    pool = generate("kidney", 30, altruists=2, seed=1)
    result = clear(pool, question=Question(max_chain=None), search=Search(method="edge"))
    assert result.objective <= result.duals.bound < result.objective + 1
