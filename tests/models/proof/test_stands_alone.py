"""Faults in how the solver reads a question give wrong answers, which verify does not confirm."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from organswap.models import Constraint, Measure, clear, verify
from organswap.models.proof.asked import asked_of, graph_of
from organswap.models.proof.checker.listed import Listed
from organswap.models.stating import criteria, network, precision, recourse
from organswap.pool import InputError, InvalidMatchingError, People, Pool, Settings
from tests.brute_force import all_exchanges, pools, with_recourse
from tests.models.routes import pairs

LINE = Pool.from_arcs({"n": None, 0: 0, 1: 1, 2: 2}, [("n", 0), (0, 1), (1, 2)])
"""One chain, of three transplants."""
CHOICE = pairs([(0, 1, 1, 0.9), (1, 0, 1, 0.9), (0, 2, 1.004, 0.5), (2, 0, 1.004, 0.5)])
"""Two swaps that share a pair: the likelier one, and the slightly heavier one."""


def assert_caught(tmp_path, put_in_fault, pool, cause, **question):
    """The fault must give a wrong "optimal". It is still in place when verify runs."""
    path = tmp_path / "proof"
    own = {key: question.get(key) for key in ("priorities", "constraints")}
    right = clear(pool, certificate=path, **question)
    assert verify(pool, right, certificate=path, **own).proven
    right_header = path.read_text().splitlines()[0]
    with pytest.MonkeyPatch.context() as patch:
        put_in_fault(patch)
        wrong = clear(pool, certificate=path, **question)
        assert wrong.status == "optimal"
        assert wrong.matching != right.matching
        with pytest.raises((InvalidMatchingError, InputError)):
            verify(pool, wrong, certificate=path, **own)
        # The header is only a hash. The proof must fail even where that gives nothing away.
        path.write_text("\n".join([right_header, *path.read_text().splitlines()[1:]]))
        with pytest.raises(InvalidMatchingError, match=cause):
            verify(pool, wrong, certificate=path, **own)


@pytest.mark.parametrize(("error", "cause"), [(-1, "no proof"), (1, "the cap is 2")])
def test_a_chain_cap_that_is_off_by_one(error, cause, tmp_path):
    cap = network._cap

    def fault(patch):
        patch.setattr(
            network, "_cap", lambda kind, *rest: cap(kind, *rest) + error * (kind == "chain")
        )

    assert_caught(tmp_path, fault, LINE, cause, max_chain=2)


def test_chances_that_are_taken_as_all_alike(tmp_path):
    def fault(patch):
        patch.setattr(network, "compact", lambda column: np.array([column.max()]))

    assert_caught(tmp_path, fault, CHOICE, "is worth", objective="expected")


@pytest.mark.parametrize(("error", "cause"), [(-1, "no proof"), (1, "which breaks it")])
def test_a_limit_that_is_rounded_wrongly(error, cause, tmp_path):
    rounded = precision.Precision.rounded

    def fault(patch):
        patch.setattr(
            precision.Precision,
            "rounded",
            lambda self, end: rounded(self, end) + error * (end == 2.5),
        )

    assert_caught(
        tmp_path, fault, LINE, cause, constraints=Constraint("few", Measure(1), None, 2.5)
    )


def test_a_tolerance_that_is_too_wide(tmp_path, monkeypatch):
    path = tmp_path / "proof"
    pool = pairs([(0, 1, 1.00001), (1, 0, 1), (0, 2, 1.00401), (2, 0, 1)])
    lighter = clear(pool.without(candidates=["2"]), objective="weight").matching
    monkeypatch.setattr(precision, "ABSOLUTE_TOLERANCE", 0.1)
    wrong = clear(pool, objective="weight", certificate=path)
    wrong = replace(wrong, matching=lighter, objective=2.00001)
    assert wrong.status == "optimal"
    assert precision.Precision([pool.arcs.weights], 3).proves(wrong.bound, wrong.objective)
    for certificate in (path, None):
        with pytest.raises(InvalidMatchingError, match="the status is optimal, but"):
            verify(pool, wrong, certificate=certificate)


def test_a_built_in_priority_that_counts_the_wrong_people(tmp_path):
    pool = replace(CHOICE, candidates=People(CHOICE.candidates.ids, {"age": np.array([40, 9, 50])}))

    def fault(patch):
        patch.setattr(criteria, "_attribute", lambda net, *_: 59.0 - net.pool.candidates["age"])

    assert_caught(
        tmp_path, fault, pool, "states 1 for candidates under 18", priorities=["children"]
    )


def test_recourse_that_is_worked_out_from_the_wrong_chances(tmp_path):
    right = recourse.recourse_of

    def fault(patch):
        patch.setattr(
            recourse, "recourse_of", lambda pool, chances, *caps: right(pool, 1 - chances, *caps)
        )

    assert_caught(tmp_path, fault, CHOICE, "no proof", objective="expected-recourse")


@pytest.mark.parametrize("open_stage", [0, 1])
def test_one_stage_with_a_gap_leaves_the_result_unproven(open_stage, tmp_path):
    path = tmp_path / "proof"
    result = clear(LINE, priorities=["weight"], certificate=path)
    stages = [dict(stage) for stage in result.details["priorities"]]
    stages[open_stage] |= {"bound": 4, "proven": False}
    stopped = replace(result, status="time_limit", details={"priorities": stages})
    assert verify(LINE, result, certificate=path).proven
    assert not verify(LINE, stopped, certificate=path).proven


@settings(max_examples=25)
@given(pools(max_candidates=4, max_altruists=1), st.integers(2, 4), st.integers(0, 4))
def test_recourse_agrees_with_going_through_every_outcome(pool, max_cycle, max_chain):
    if len(pool.arcs) > 10 or not len(pool.arcs) or pool.arcs.success_probabilities.min() == 1:
        return
    graph = graph_of(pool, Settings(max_cycle, max_chain))
    objective = asked_of(pool, graph, "expected-recourse", None, ()).objective.sum
    exchanges = all_exchanges(pool, max_cycle, max_chain)
    values = Listed.of(graph, [each.arcs(pool) for each in exchanges]).values(objective).sums
    expected = [float(with_recourse(pool, each, max_cycle, max_chain)) for each in exchanges]
    assert values.tolist() == pytest.approx(expected, abs=1e-12)
