"""Every rewriting of an expression is held to DuckDB's reading of the text."""

import random
from dataclasses import replace
from datetime import date

import duckdb
import numpy as np
import pytest

from organswap.models.engine.control import Control
from organswap.policy import Policy, limits
from organswap.policy.applying import findings_of
from organswap.policy.expressions.columns import Columns
from organswap.policy.expressions.evaluation import Evaluator
from organswap.policy.expressions.syntax import Expression
from organswap.policy.measures import arc_values, values_of
from organswap.policy.participants import Participants
from organswap.policy.reading import parse
from organswap.pool import Exchange, InvalidMatchingError, Matching, Withdrawals
from tests.policy.people import maximising, pairs, values

POOL = pairs(
    "Ab2 Ac3 Ba7 Ca5",
    "abc",
    donors={"age": [31.0, 43.0, 59.0]},
    age=[50.0, 23.0, 37.0],
    meld=[20, 11, 29],
    years=[0.5, 9.0, 1.0],
    centre=["north", "south", "south"],
)
SWAP = Matching((Exchange("cycle", ("A", "B"), ("b", "a")),))
SCORE = "candidate.meld - 0.1 * candidate.age + candidate.years"
COLUMNS = [
    "candidate.age",
    "candidate.meld",
    "candidate.years",
    "donor.age",
    "own.meld",
    "arc.weight",
]


def operand(draw, depth):
    if not depth or draw.random() < 0.7:
        plain = draw.choice([*COLUMNS, *COLUMNS, "2", "0.1", "1e-1", ".5", "1_0", "3."])
        return draw.choice(["", "", "", "- ", "+ "]) + plain + draw.choice(["", "", "", "::int"])
    form = draw.choice(
        ["({})", "abs({})", "- ({})", "({} > 9)::int", "CASE WHEN {} > 9 THEN 1 ELSE -1 END"]
    )
    return form.format(a_sum(draw, depth - 1))


def a_sum(draw, depth):
    text = operand(draw, depth)
    for _ in range(draw.randint(1, 4)):
        text += draw.choice([" + ", " + ", " - ", " - ", " * "]) + operand(draw, depth)
        text += draw.choice(["", "", "", "", " / 4", " % 7", " // 2", " ^ 2", " /* - */"])
    return text


def test_the_terms_of_any_sum_add_up_to_what_duckdb_makes_of_its_text():
    reference = duckdb.connect()
    reference.execute(
        "CREATE TABLE arcs (candidate STRUCT(age DOUBLE, meld BIGINT, years DOUBLE), "
        "donor STRUCT(age DOUBLE), own STRUCT(meld BIGINT), arc STRUCT(weight DOUBLE))"
    )
    people = [
        {name: POOL.candidates[name][row].item() for name in ("age", "meld", "years")}
        for row in range(3)
    ]
    for donor, candidate, weight in zip(
        POOL.arcs.donors, POOL.arcs.candidates, POOL.arcs.weights, strict=True
    ):
        row = [
            people[candidate],
            {"age": POOL.donors["age"][donor].item()},
            {"meld": people[donor]["meld"]},
            {"weight": float(weight)},
        ]
        reference.execute("INSERT INTO arcs VALUES (?, ?, ?, ?)", row)
    live = Participants.of(POOL, Withdrawals())
    evaluator = Evaluator(Columns(live, date(2026, 1, 1)))
    draw = random.Random(1)
    split = 0
    for _ in range(200):
        text = a_sum(draw, 1) + draw.choice(
            [""] * 6 + [" > 20", " IS NULL", " BETWEEN 1 AND 9 + 9"]
        )
        expected = [
            row[0] for row in reference.sql(f"SELECT ({text})::double FROM arcs").fetchall()
        ]
        expression = Expression.parse(text)
        if expression.is_bounded:  # the others would each start a process
            parts = values_of(evaluator, expression, live)
            assert arc_values(parts, live).values == pytest.approx(expected, 1e-9, 1e-9), text
            split += len(parts) > 1
    assert split > 80


def test_a_column_after_a_subtracted_term_is_added():
    assert values(SCORE, POOL) == pytest.approx([17.7, 26.3, 15.5, 15.5])


def found(text, pool=POOL):
    document = parse(text, "policy")
    return findings_of(document, pool, Withdrawals(), date(2026, 1, 1), (3, 3), Control(None))


def limit(expression, more=""):
    return f'[[limit]]\nsum = "{expression}"\nat_most = 99\n{more}'


CLAUSES = [
    maximising(SCORE).text,
    maximising("(candidate.age > 30) - 2 + (donor.age > 40) + arc.weight").text,
    maximising("next_donor.age - 1 + candidate.meld").text,
    limit("candidate.meld - 10 + candidate.years"),
    limit("candidate.meld - 10 + donor.age", 'per = "candidate.centre"\nminus_per = "own.centre"'),
]


@pytest.mark.parametrize("text", CLAUSES)
def test_a_faulty_split_is_caught_on_the_matching(text, monkeypatch):
    found(text).check_as_written(SWAP)
    right = Expression.terms

    def wrong(expression):
        *rest, (_, last) = right(expression)
        return [*rest, ("-", last)]

    with monkeypatch.context() as patch:
        patch.setattr(Expression, "terms", wrong)
        faulty = found(text)
    with pytest.raises(InvalidMatchingError, match="as it is written"):
        faulty.check_as_written(SWAP)


def test_a_transplant_that_is_counted_for_the_wrong_group_is_caught(monkeypatch):
    right = limits._members
    monkeypatch.setattr(limits, "_members", lambda codes, *rest: right(1 - codes, *rest))
    with pytest.raises(InvalidMatchingError, match="comes to 20 for 'north'"):
        found(limit("candidate.meld", 'per = "candidate.centre"')).check_as_written(SWAP)


def test_a_chain_ends_with_the_donor_who_scores_best():
    pool = pairs("Na Ab Cb Ba", "abc", altruists="N", donors={"age": [30.0, 40.0, 50.0, 60.0]})
    pool = replace(pool, paired_with=np.array([0, 1, 0, -1], np.int32))  # A and C both give for a
    findings = found(maximising("next_donor.age").text, pool)
    assert findings.priorities[0].measure.exchanges
    for exchange in (
        Exchange("chain", ("N",), ("a",)),
        Exchange("chain", ("N", "A"), ("a", "b")),
        Exchange("cycle", ("C", "B"), ("b", "a")),
    ):
        findings.check_as_written(Matching((exchange,)))


def test_the_candidate_who_waited_longer_wins():
    pool = pairs("Ab Ac Ba Ca", "abc", meld=[20] * 3, age=[50] * 3, years=[0, 9, 1])
    assert sorted(maximising(SCORE).clear(pool).matching.candidates) == ["a", "b"]
    capped = Policy('[[limit]]\nsum = "candidate.meld - 10 + candidate.years"\nat_most = 20')
    assert capped.clear(pool).transplants == 0
