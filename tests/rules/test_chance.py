from hashlib import blake2b

import numpy as np
import pytest
from scipy import stats

from organswap.pool import InputError
from organswap.rules import RandomCrossmatch, RandomFailure, luck
from tests.rules.people import pool_of

SIDE = 300


def square(seed=1, stream="match"):
    ids = np.arange(SIDE)
    return luck(seed, stream, ids.repeat(SIDE), np.tile(ids, SIDE)).reshape(SIDE, SIDE)


def test_luck_is_the_documented_hash():
    def key(text):
        return int.from_bytes(blake2b(text.encode(), digest_size=8).digest(), "little")

    bits = (key("7\0match donor\0d1") + key("7\0match candidate\0c2")) * 0xBF58476D1CE4E5B9 % 2**64
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
    assert luck(7, "match", ["d1"], ["c2"]).tolist() == [(bits >> 11) / 2**53]


def test_luck_is_uniform_and_shows_no_pattern():
    drawn = square()
    assert stats.kstest(drawn.ravel(), "uniform").pvalue > 0.001
    off_diagonal = np.triu_indices(SIDE, 1)
    for other in (
        square(seed=2),
        square(stream="other"),
        drawn.T,
        *(np.roll(drawn, 1, a) for a in (0, 1)),
    ):
        assert stats.pearsonr(drawn[off_diagonal], other[off_diagonal]).pvalue > 0.001
    # Any two donors agree about candidates no more, and no less, than chance has it.
    agreement = np.corrcoef(drawn)[off_diagonal]
    assert agreement.std() == pytest.approx(SIDE**-0.5, rel=0.02)


@pytest.mark.parametrize(
    ("candidate", "chance"),
    [
        ({"cpra": 0}, 1),
        ({"cpra": 1}, 0),
        ({"cpra": 0.45}, 0.55),
        ({"cpra": 0.2, "spouse_effect": 0.75}, 0.6),
        ({"cpra": 1, "organ": "liver"}, 1),
        ({"cpra": 1, "unacceptable": "A2"}, 1),
        ({"cpra": 0.9, "compatibility_chance": 0.6}, 0.6),
    ],
)
def test_a_random_crossmatch_is_negative_as_often_as_it_should_be(candidate, chance):
    pool = pool_of([RandomCrossmatch(1)], [{}] * 200, [candidate] * 200)
    assert stats.binomtest(len(pool.arcs), 200**2, chance).pvalue > 0.001


def test_failure_is_independent_of_the_crossmatch():
    pool = pool_of([RandomCrossmatch(1), RandomFailure(0.3, 1)], [{}] * 200, [{"cpra": 0.5}] * 200)
    assert stats.binomtest(len(pool.arcs), 200**2, 0.35).pvalue > 0.001


def test_nothing_is_drawn_without_a_seed():
    with pytest.raises(InputError, match="needs a seed"):
        pool_of([RandomCrossmatch()], [{}], [{}])
