import pytest

from organswap.models import clear
from organswap.policy import Policy
from organswap.pool import Matching, Withdrawals, read_pool
from organswap.rules import notices
from tests.policy.people import pairs

pytestmark = pytest.mark.filterwarnings("ignore::organswap.pool.OrganswapWarning")


@pytest.fixture
def livers(tmp_path):
    """Donor C's segments suit up to 32 kg, their left lobe up to 75 kg, and C weighs 60 kg."""

    def read(other_kg):
        (tmp_path / "pairs.csv").write_text(
            "pair,organ,candidate_blood_type,candidate_weight_kg,donor_blood_type,donor_weight_kg,"
            "donor_liver_ml,donor_right_lobe_ml\n"
            f"C,liver,A,60,O,80,1600,1000\nP,liver,O,{other_kg},A,70,1400,900\n"
        )
        return read_pool(tmp_path / "pairs.csv", liver_rule="graft", include_compatible=True)

    return read


def losses(pool, matching):
    return [each for each in notices(pool, matching) if "worse off" in each]


@pytest.mark.parametrize(("other_kg", "transplants"), [(100, [1, 1]), (70, [2, 1]), (20, [2, 2])])
def test_terms_by_graft(livers, other_kg, transplants):
    pool = livers(other_kg)
    results = [Policy(compatible=terms).clear(pool) for terms in ("no-worse", "better")]
    assert [each.transplants for each in results] == transplants
    # These terms protect the donor alone, so the candidate's smaller graft is still noticed.
    smaller = "its candidate's graft is 0.833% of their weight, and their own donor's 1%."
    for each in results:
        told = [f"Compatible pair C is worse off: {smaller}"] * (each.transplants == 2)
        assert losses(pool, each.matching) == told


def test_with_no_terms_a_loss_is_noticed(livers):
    pool = livers(100)
    (notice,) = losses(pool, clear(pool).matching)
    assert "its donor has a right lobe to give to P, where a left" in notice
    assert "left unmatched" in losses(pool, Matching())[0]
    scored = pairs("Aa5 Ab Ba4", "ab")
    assert "weighs 4, and their own donor's 5" in losses(scored, clear(scored).matching)[0]


@pytest.mark.parametrize(("offer", "transplants"), [(4, [1, 1]), (5, [2, 1]), (6, [2, 2])])
def test_terms_by_score(offer, transplants):
    by_weight = pairs(f"Aa5 Ab Ba{offer}", "ab")
    by_age = pairs("Aa Ab Ba", "ab", donors={"age": [45, 50 - offer]})
    for pool, score in ((by_weight, ""), (by_age, 'score = "-donor.age"')):
        texts = (f'[compatible]\nterms = "{terms}"\n{score}' for terms in ("no worse", "better"))
        assert [Policy(text).clear(pool).transplants for text in texts] == transplants


def test_a_pair_on_terms_is_never_left_out():
    text = '[[priority]]\nminimise = "1"'
    assert Policy(text).clear(pairs("Aa Ab Ba")).cycles == []
    assert Policy(text, compatible="no-worse").clear(pairs("Aa Ab Ba")).cycles == [["a"]]


def test_a_pair_whose_own_arc_failed_is_compatible_no_longer():
    pool, failed = pairs("Aa5 Ab Ba4", "ab"), Withdrawals(arcs=[("A", "a")])
    assert Policy(compatible="better").clear(pool, without=failed).transplants == 2
