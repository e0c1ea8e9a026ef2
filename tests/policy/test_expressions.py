from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from organswap.policy import Policy
from organswap.policy.expressions import sandbox
from organswap.pool import InputError, Withdrawals
from tests.policy.people import by_arc, maximising, pairs, values

POOL = pairs(
    "Ab2 Ac3 Ba Ca5 Na",
    altruists="N",
    donors={"age": [30.0, 40.0, 50.0, 60.0, 70.0]},
    age=[10.0, 20.0, 35.0, np.nan],
    meld=[30.0, np.nan, 12.0, np.nan],
    urgent=[True, False, False, False],
    Hospital=["Leeds", "O'Neil", "Leeds", ""],
    date_listed=np.array(["2026-01-01", "2026-01-21", "2025-12-01", "NaT"], "datetime64[D]"),
)


@pytest.mark.parametrize(
    ("expression", "expected", "parts"),
    [
        ("2.5", [2.5] * 5, {"candidates"}),
        ("candidate.age >= 20", [1, 1, 0, 0, 0], {"candidates"}),
        ("CANDIDATE.\"hospital\" = 'O''Neil' -- a note", [1, 0, 0, 0, 0], {"candidates"}),
        ("candidate.urgent", [0, 0, 1, 1, 1], {"candidates"}),
        ("donor.age - coalesce(own.age, 0)", [20, 20, 20, 15, 70], {"donors"}),
        (
            "-donor.age + 2 * -candidate.age - 1",
            [-71, -101, -61, -71, -91],
            {"donors", "candidates"},
        ),
        ("(donor.age > 45) + (arc.weight > 2) + 1", [1, 2, 1, 3, 2], {"donors", "arcs"}),
        ("donor.age - candidate.age <= 30", [1, 1, 1, 0, 0], {"arcs"}),
        ("NOT (donor.altruist)::int + (candidate.urgent)::int", [1, 1, 0, 0, 0], {"arcs"}),
        ("next_donor.age", [40, 50, 30, 30, 30], {"arcs"}),
        ("current_date - candidate.date_listed", [10, 61, 30, 30, 30], {"candidates"}),
        ("candidate.days_waited + (today() - as_of)", [10, 61, 30, 30, 30], {"candidates"}),
        (
            "candidate.date_listed - coalesce(own.date_listed, as_of)",
            [20, -31, -20, 31, -30],
            {"arcs"},
        ),
    ],
)
def test_values_are_kept_for_each_person_where_they_can_be(expression, expected, parts):
    measure = maximising(expression, "as_of = 2026-01-31").apply(POOL).priorities[0].measure
    assert by_arc(POOL, measure) == expected
    assert {name for name, part in vars(measure).items() if part is not None} == parts


def test_the_date_is_the_policys_then_the_sheets_then_todays():
    dated = replace(POOL, details={"sheet": {"notices": [], "as_of": "2026-02-02"}})
    assert Policy(as_of="2026-05-05").apply(dated).policy.as_of == date(2026, 5, 5)
    assert Policy().apply(dated).policy.as_of == date(2026, 2, 2)
    before = date.today()
    assert before <= Policy().apply(POOL).policy.as_of <= date.today()


def test_rows_keep_their_order_across_batches():
    count = 2 * sandbox.BATCH_ROWS + 5
    source = sandbox.Source(sandbox.pa.array([7, 8, 9]), np.arange(count) % 3)
    rows = sandbox.Rows(count, {"x": source}, date.today())
    assert np.array_equal(sandbox.numbers(sandbox.connect(), "x", rows), 7 + source.places)
    codes, names = sandbox.labels(sandbox.connect(), "x", rows)
    assert np.array_equal(np.array(names, int)[codes], 7 + source.places)


@pytest.mark.parametrize(
    ("expression", "words"),
    [
        ("candidate.meld >= 25", "no value for candidate 'b': candidate.meld is not known"),
        ("donor.age * candidate.meld", "donor 'A' to candidate 'b': candidate.meld is not known"),
        ("own.age", "no value for donor 'N': an altruist has no own candidate"),
        ("CASE WHEN candidate.urgent THEN 1 END", "'b' and 1 more: look for a CASE with no ELSE"),
        ("1 / (candidate.age - 10)", "candidate 'a': .*division by 0"),
        ("candidate.hospital", "gives text, not a number"),
        ("candidate.date_listed", "gives a date"),
        ("3 * (candidate.age > 1)", r"write \(condition\)::int"),
        ("candidate.age +", "syntax error"),
        ("max(candidate.age)", "cannot have an aggregate"),
        ("meld > 3", 'column "meld" not found.*candidate and own: id, age, meld'),
    ],
)
def test_what_has_no_number_is_refused(expression, words):
    with pytest.raises(InputError, match=f"line 3 .*{words}"):
        values(expression, POOL)


def test_no_value_is_needed_for_anyone_who_cannot_be_matched():
    assert values("candidate.age", POOL) == [20, 35, 10, 10, 10]
    assert values("candidate.meld", POOL, 'allow = "candidate.meld IS NOT NULL"') == [
        12,
        30,
        30,
        30,
    ]
    applied = maximising("candidate.meld").apply(POOL, without=Withdrawals("b"))
    assert applied.priorities[0].measure.candidates.tolist() == [30, 0, 12, 0]


def test_an_unknown_value_that_an_expression_gets_round_is_noticed():
    (notice,) = maximising("CASE WHEN candidate.meld > 25 THEN 1 ELSE 0 END").apply(POOL).notices
    assert "candidate.meld, which is not known for 2 candidates (b, d)" in notice
    notices = maximising("coalesce(own.bmi, 0)", 'optional = "candidate.bmi"').apply(POOL).notices
    assert "no candidate.bmi" in notices[0]
    assert "counts 0 for every transplant" in notices[1]


def test_a_rule_must_be_a_condition():
    with pytest.raises(InputError, match="true or false, and it gives 30"):
        Policy('allow = "donor.age"').apply(POOL)


def test_each_forbidden_arc_has_its_rule_and_values():
    text = '[allow]\n"near in age" = "donor.age - candidate.age <= 30"\nlight = "arc.weight < 3"'
    applied = Policy(text).apply(POOL, without=Withdrawals(arcs=[("N", "a")]))
    assert applied.allowed.tolist() == [True, False, True, False, True]  # the last is withdrawn
    assert applied.why_forbidden("C", "a") == (
        "The policy (near in age) requires donor.age - candidate.age <= 30; "
        "here donor.age is 50, candidate.age is 10."
    )
    assert "(light)" in applied.why_forbidden("A", "c")
    assert applied.why_forbidden("A", "b") == applied.why_forbidden("D", "a") == ""
