"""Luck that depends on the seed and on who meets whom, and the rules that use it.

There is no stream of random numbers to advance: each number is a hash of its own coordinates.
Two people therefore meet the same way whoever else is in the pool, and in whatever order.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from hashlib import blake2b
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from organswap.files.errors import InputError
from organswap.pool.arguments import wrong_type
from organswap.pool.people import People
from organswap.rules.rule import Rows, Rule, Test, numbers, texts

Keys = NDArray[np.uint64]

# The multipliers of the SplitMix64 finaliser (Steele, Lea and Flood 2014; Stafford's variant 13).
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)


def keys(seed: int, stream: str, names: Iterable[object]) -> Keys:
    """Sixty-four random bits for each name, the same on every machine."""
    digests = (
        blake2b(f"{seed}\0{stream}\0{name}".encode(errors="surrogatepass"), digest_size=8).digest()
        for name in names
    )
    return np.frombuffer(b"".join(digests), dtype="<u8").astype(np.uint64)


def uniforms(left: Keys, right: Keys) -> NDArray[np.float64]:
    """A number from 0 up to 1 for each meeting of two keys. The arrays broadcast."""
    bits = left + right
    bits *= _FIRST
    bits ^= bits >> np.uint64(27)
    bits *= _SECOND
    bits >>= np.uint64(11)
    return np.multiply(bits.view(np.int64), 2.0**-53, dtype=np.float64)


def luck(
    seed: int, stream: str, donors: Iterable[object], candidates: Iterable[object]
) -> NDArray[np.float64]:
    """A uniform number for each donor and the candidate in the same position, given their ids.

    Streams of different names are independent. The rules use ``crossmatch`` and ``failure``.
    """
    return uniforms(*_both_keys(seed, stream, donors, candidates))


@dataclass(frozen=True)
class RandomCrossmatch(Rule):
    """A kidney candidate's crossmatch with any donor is positive with probability ``cpra``.

    A candidate's ``spouse_effect``, where there is one, multiplies the chance of a negative
    crossmatch. Their ``compatibility_chance``, where there is one, is that chance, whatever their
    cPRA. Candidates who list ``unacceptable`` antigens are left to the virtual crossmatch.

    Attributes:
        seed: Decides every draw. Without one, the generator gives the rule its own.
    """

    seed: int | None = None

    organ = "kidney"
    reason = "the crossmatch, drawn at random, is positive"

    def test(self, donors: People, candidates: People) -> Test:
        negative = 1 - np.nan_to_num(numbers(candidates, "cpra"))
        negative *= np.nan_to_num(numbers(candidates, "spouse_effect"), nan=1)
        stated = numbers(candidates, "compatibility_chance")
        negative = np.where(np.isnan(stated), negative, stated)
        negative[texts(candidates, "unacceptable") != ""] = 1
        return _lucky(self.seed, "crossmatch", donors, candidates, negative)

    def details(
        self, donors: People, candidates: People, donor_rows: Rows, candidate_rows: Rows
    ) -> list[str]:
        return [
            self.reason + ("" if np.isnan(cpra) else f" (cPRA {100 * cpra:.4g}%)")
            for cpra in numbers(candidates, "cpra")[candidate_rows]
        ]

    def describe(self) -> str:
        return (
            "Kidney: each crossmatch is drawn at random, positive with the probability of the "
            f"candidate's cPRA (seed {self.seed})."
        )


@dataclass(frozen=True)
class RandomFailure(Rule):
    """Leaves out each arc with probability ``rate``, for what the other rules do not know.

    Attributes:
        rate: The chance that an arc is left out, from 0 to 1.
        seed: Decides every draw. Without one, the generator gives the rule its own.

    Raises:
        InputError: The rate is not a number from 0 to 1.
    """

    rate: float
    seed: int | None = None

    reason = "the arc was left out at random, by the failure rate"

    def __post_init__(self) -> None:
        if not isinstance(self.rate, Real):
            raise wrong_type("rate", "a number", self.rate)
        if not 0 <= self.rate <= 1:
            raise InputError(f"the failure rate must be from 0 to 1, not {self.rate}")

    def test(self, donors: People, candidates: People) -> Test:
        kept = np.full(len(candidates), 1.0 - self.rate)
        return _lucky(self.seed, "failure", donors, candidates, kept)

    def describe(self) -> str:
        return f"Each arc is left out at random with probability {self.rate:g} (seed {self.seed})."


def _both_keys(
    seed: int, stream: str, donors: Iterable[object], candidates: Iterable[object]
) -> tuple[Keys, Keys]:
    return keys(seed, f"{stream} donor", donors), keys(seed, f"{stream} candidate", candidates)


def _lucky(
    seed: int | None, stream: str, donors: People, candidates: People, chances: NDArray[np.float64]
) -> Test:
    if seed is None:
        raise InputError(f"the rule that draws each {stream} at random needs a seed")
    left, right = _both_keys(seed, stream, donors.ids, candidates.ids)

    def test(donor: Rows, candidate: Rows) -> NDArray[np.bool_]:
        return uniforms(left[donor], right[candidate]) < chances[candidate]

    return test
