"""A policy reads the attributes of arcs, and sets their weights and probabilities."""

import csv

import pytest

from organswap.models import clear, verify
from organswap.policy import Policy
from organswap.pool import InputError, Pool, Question
from organswap.report import write_matching

KM = {("1", "2"): 10, ("2", "1"): 30, ("1", "3"): 100, ("3", "1"): 300}
POOL = Pool.from_edges(list(KM)).with_arcs(attributes={"km": KM})


def cleared(text, aims=()):
    return clear(POOL, question=Question(aims=aims, policy=Policy(text)))


def test_a_rule_reads_an_arcs_attribute():
    assert sorted(cleared('allow = "arc.km > 20"').matching.candidates) == ["1", "3"]


@pytest.mark.parametrize(
    ("values", "aim", "objective"),
    [
        ('weight = "arc.km"', "weight", 400),
        ('weight = "1000 - arc.km"', "weight", 1960),
        ('success_probability = "1 - arc.km / 400"', "expected-transplants", 2 * 0.975 * 0.925),
        ('weight = "arc.km"\nsuccess_probability = 0.5', "expected", 100),
    ],
)
def test_the_aims_count_the_policys_values(values, aim, objective):
    result = cleared(f"[arc]\n{values}", aim)
    assert result.objective == pytest.approx(objective)
    assert verify(POOL, result).objective == pytest.approx(objective)


def test_limits_and_outputs_have_them_too(tmp_path):
    text = '[arc]\nweight = "arc.km * arc.weight"\n[[limit]]\nsum = "arc.weight"\nat_most = 399'
    write_matching(POOL, cleared(text, "weight"), tmp_path / "m.csv")
    with (tmp_path / "m.csv").open(encoding="utf-8") as file:
        assert sorted(float(row["weight"]) for row in csv.DictReader(file)) == [10, 30]


def test_a_value_that_is_no_probability_is_refused_with_its_line():
    with pytest.raises(InputError, match=r"line 2.*from 0 to 1, and is 10 for donor '1'"):
        cleared('[arc]\nsuccess_probability = "arc.km"')
    with pytest.raises(InputError, match="unknown key 'wieght'"):
        Policy('[arc]\nwieght = "1"')
