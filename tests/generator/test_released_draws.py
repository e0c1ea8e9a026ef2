"""The profiles of each release draw the people and the arcs that they drew then."""

import hashlib

import numpy as np
import pytest

from organswap.generator import generate

OPTIONS = {
    "liver": {"organ": "liver", "altruists": 3},
    "kidney": {"organ": "kidney", "donors": (0.6, 0.4), "failure_rate": 0.2},
    "both": {"organ": "both", "liver_rule": "graft", "liver_willingness": 0.5, "altruists": 3},
}
# Computed by `fingerprint` with the code of commit cacb602.
RELEASED = {
    ("paper", "liver"): "8d630412083f274e",
    ("paper", "kidney"): "9ae2513c7377af44",
    ("paper", "both"): "77ea6b3590988ecc",
    ("saidman", "liver"): "1ae06c74d3c9bb88",
    ("saidman", "kidney"): "713f2ae2487a9fa5",
    ("saidman", "both"): "b56d6f876fe3088c",
    ("us-recent", "liver"): "00e590304c21ffbf",
    ("us-recent", "kidney"): "3c5faea0fb105b2d",
    ("us-recent", "both"): "a7ca6d3676701035",
    # With the code of commit 1ff8e05.
    ("us-screened", "both"): "9aa4fca168243e66",
    ("uk-2022", "kidney"): "6498d4f6f002a404",
}


def fingerprint(profile, options):
    pool = generate(pairs=150, seed=7, profile=profile, **OPTIONS[options])
    parts = [pool.details["generator"], pool.details["profile"]]
    parts += [each.tolist() for each in (pool.paired_with, pool.arcs.offsets, pool.arcs.candidates)]
    for people in (pool.candidates, pool.donors):
        parts.append(people.ids)
        for name, column in people.attributes.items():
            parts += [name, (np.round(column, 6) if column.dtype.kind == "f" else column).tolist()]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:16]


@pytest.mark.parametrize(("profile", "options"), RELEASED)
def test_the_same_pool(profile, options):
    assert fingerprint(profile, options) == RELEASED[profile, options]
