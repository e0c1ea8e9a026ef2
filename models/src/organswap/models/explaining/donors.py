"""Why one donor can or cannot give to one candidate."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any, Literal

from organswap.models.answering.answer import put
from organswap.models.engine.control import Control
from organswap.models.posing.posed import Posed
from organswap.pool import Clearing, InputError, Pool, Question
from organswap.pool.arguments import Id, expect, one_id
from organswap.pool.pool import ALTRUIST
from organswap.pool.withdrawals import donors_named

DonorReason = Literal[
    "gives", "can give", "not in the pool", "withdrawn", "incompatible", "failed arc", "policy"
]


@dataclass(frozen=True)
class DonorExplanation:
    """Whether one donor can give to one candidate, and why.

    Attributes:
        donor: The donor's id.
        candidate: The candidate's id.
        reason: ``gives`` (in the matching) or ``can give``. Otherwise the first of
            ``not in the pool``, ``withdrawn``, ``incompatible`` (by the pool's rules),
            ``failed arc`` and ``policy`` (which forbids the arc).
        detail: All that stands in the way, in sentences with the numbers.
    """

    donor: str
    candidate: str
    reason: DonorReason
    detail: str

    @property
    def can_give(self) -> bool:
        """Whether a matching may use the arc."""
        return self.reason in ("gives", "can give")

    def to_dict(self) -> dict[str, Any]:
        """The explanation as plain values.

        Returns:
            The attributes, and ``can_give``.
        """
        return asdict(self) | {"can_give": self.can_give}


def explain_donor(
    pool: Pool, candidate: Id, donor: Id, clearing: Clearing | None = None
) -> list[DonorExplanation]:
    """Say why a donor can or cannot give to a candidate.

    Args:
        pool: The pool, before any withdrawals.
        candidate: The candidate's id.
        donor: The donor's id, or a pair's for each of its donors.
        clearing: The clearing whose withdrawals and policy count too, if any.

    Returns:
        One explanation for each donor.

    Raises:
        InputError: If an id is neither in the pool nor among those that its sheet left out.
    """
    expect(pool, Pool, "pool")
    if clearing is not None:
        pool = expect(clearing, Clearing, "clearing").pool_cleared(pool)
    candidate, donor = one_id(candidate, "candidate"), one_id(donor, "donor")
    absences = []
    if candidate not in pool.candidates.rows:
        absences.append(pool.origin.absence(candidate, "candidate"))
        if not absences[0]:
            raise InputError(f"there is no candidate {candidate!r} in the pool")
    if donor not in pool.donors.rows and (
        said := pool.origin.absence(donor, "donor") or pool.origin.absence(donor, "candidate")
    ):
        absences.append(said)
        donors = [donor]
    else:
        donors = donors_named(pool, donor)
    if not donors:
        raise InputError(f"candidate {donor!r} has no donor")
    if absences:
        detail = " ".join(absences)
        return [DonorExplanation(each, candidate, "not in the pool", detail) for each in donors]
    question = Question() if clearing is None else clearing.question
    posed = put(pool, question, Control())
    return [
        DonorExplanation(
            each,
            candidate,
            *(refusal(pool, posed, each, candidate) or _possible(posed, clearing, each, candidate)),
        )
        for each in donors
    ]


def refusal(pool: Pool, posed: Posed, donor: str, candidate: str) -> tuple[DonorReason, str] | None:
    """The first reason that a donor cannot give, and all of them in sentences."""
    from organswap.rules import why_not

    without = posed.without
    own = pool.paired_with[pool.donor_row(donor)]
    pairs = dict.fromkeys([candidate, *([] if own == ALTRUIST else [pool.candidates.ids[own]])])
    found: list[tuple[DonorReason, str]] = [
        ("withdrawn", f"Pair {pair} is withdrawn.") for pair in pairs if pair in without.candidates
    ]
    if donor in without.donors:
        found.append(("withdrawn", f"Donor {donor} is withdrawn."))
    (rules,) = why_not(pool, donor, candidate, detailed=True)
    if rules:
        found.append(("incompatible", _sentence(rules)))
    if (donor, candidate) in posed.question.without.arcs:
        found.append(("failed arc", "Their arc is recorded as failed."))
    rows = (pool.donor_row(donor), pool.candidate_row(candidate))
    if not found and posed.findings and (why := posed.findings.refusals.why(*rows)):
        found.append(("policy", _sentence(why)))
    return (found[0][0], " ".join(sentence for _, sentence in found)) if found else None


def _possible(
    posed: Posed, clearing: Clearing | None, donor: str, candidate: str
) -> tuple[DonorReason, str]:
    from organswap.rules.abo import are_incompatible
    from organswap.rules.ends import ends
    from organswap.rules.pool_grafts import stated_grafts

    pool = posed.given
    sentences = ["No rule refuses it." if pool.origin.rules else "The pool lists the arc."]
    rows = ends(pool, donor, candidate)
    if are_incompatible(pool, *rows)[0]:
        sentences.append("The transplant is ABO-incompatible.")
    graft = stated_grafts(posed.pool, *rows)
    if graft is not None and graft.names[0]:
        sentences.append(
            f"The graft is the {graft.names[0]}: {graft.volume_ml[0]:,.0f} mL, "
            f"{graft.ratio_percent[0]:.2f}% of the candidate's weight, and the donor keeps "
            f"{graft.remnant_percent[0]:.1f}% of their liver."
        )
    if clearing is None:
        return "can give", " ".join(sentences)
    gifts = {
        giver: taker
        for exchange in clearing.matching.exchanges
        for giver, taker in zip(exchange.donors, exchange.candidates, strict=True)
    }
    if gifts.get(donor) == candidate:
        return "gives", " ".join(sentences)
    source = next((f"donor {giver}" for giver in gifts if gifts[giver] == candidate), "nobody")
    sentences.append(
        f"In this matching, {donor} gives to {gifts.get(donor, 'nobody')}, "
        f"and {candidate} receives from {source}."
    )
    return "can give", " ".join(sentences)


def _sentence(text: str) -> str:
    return f"{text[0].upper()}{text[1:].removesuffix('.')}."
