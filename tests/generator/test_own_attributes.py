"""Attributes of the user's own."""

import numpy as np
import pytest
from scipy import stats

from organswap.generator import generate, sample
from organswap.pool import InputError
from organswap.rules import BloodType, Rule
from organswap.store import Database
from tests.cli.running import organswap

HOSPITALS = {"hospital": {"north": 0.7, "south": 0.2, "east": 0.1}}


def test_the_shares_hold_and_a_pair_shares_its_value():
    people = sample("kidney", 2000, altruists=50, donors=2, attributes=HOSPITALS)
    counts = [np.sum(people.candidates["hospital"] == name) for name in HOSPITALS["hospital"]]
    assert stats.chisquare(counts, [1400, 400, 200]).pvalue > 0.001
    of_candidates = people.candidates["hospital"][people.paired_with[:-50]]
    assert (people.donors["hospital"][:-50] == of_candidates).all()
    assert set(people.donors["hospital"][-50:]) == set(HOSPITALS["hospital"])


def test_nothing_else_changes():
    plain = generate("both", 60, altruists=3).to_frames()
    marked = generate("both", 60, altruists=3, attributes=HOSPITALS).to_frames()
    for one, other in zip(plain, marked, strict=True):
        assert one.equals(other.drop("hospital", strict=False))


def test_a_rule_can_read_them():
    class SameHospital(Rule):
        def test(self, donors, candidates):
            return lambda d, c: donors["hospital"][d] == candidates["hospital"][c]

    pool = generate("kidney", 40, attributes=HOSPITALS, rules=[BloodType(), SameHospital()])
    at_donors = pool.donors["hospital"][pool.arcs.donors]
    assert len(pool.arcs) > 0
    assert (at_donors == pool.candidates["hospital"][pool.arcs.candidates]).all()


def test_the_command_keeps_numbers_and_codes_apart(tmp_path):
    options = ["--attribute", "tier=1:50,2:50", "--attribute", "site=007:0.5, St Mary's:0.5"]
    outcome = organswap("generate", "p", "--pairs", "30", *options, "--db", tmp_path / "a.duckdb")
    assert outcome.code == 0, outcome.err
    people = Database(tmp_path / "a.duckdb").load_pool("p").candidates
    assert (set(people["tier"]), set(people["site"])) == ({1.0, 2.0}, {"007", "St Mary's"})


@pytest.mark.parametrize(
    ("attributes", "cause"),
    [
        ({"hospital": {"a": 0.5, "b": 0.4}}, "sum to 0.9"),
        ({"hospital": {"a": "half"}}, "must be a number"),
        ({"hospital": ["a", "b"]}, "needs a share for each value"),
        ({"blood_type": {"O": 1}}, "in use already"),
        ({'a"; DROP': {"a": 1}}, "cannot name an attribute"),
    ],
)
def test_bad_attributes(attributes, cause):
    with pytest.raises(InputError, match=cause):
        sample(pairs=2, attributes=attributes)
