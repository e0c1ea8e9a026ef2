"""A pool in one call: the people, and the arcs between them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal

from organswap.generator.sampling import sample
from organswap.ingest import Profile
from organswap.pool import Pool
from organswap.rules import Rule

if TYPE_CHECKING:
    from organswap.store import Database


def generate(
    organ: str | None = None,
    pairs: int = 1024,
    seed: int = 1,
    *,
    name: str = "",
    profile: str | Profile = "paper",
    database: Database | None = None,
    failure_rate: float = 0.0,
    altruists: int = 0,
    donors: int | Sequence[float] | None = None,
    liver_share: float | None = None,
    liver_willingness: float = 1.0,
    liver_rule: str | Rule = "weight",
    spouse_effect: str | None = None,
    rules: Sequence[Rule] | None = None,
    max_donor_age: float | None = None,
    max_donor_bmi: float | None = None,
    relatives: bool | None = None,
    meld: bool | None = None,
    compatible_share: float | Literal["natural"] = 0.0,
    attributes: Mapping[str, Mapping[Any, float]] | None = None,
) -> Pool:
    """Draw a pool from a profile's demographics.

    Args:
        organ: ``liver``, ``kidney`` or ``both``. By default ``liver``, or ``kidney`` for a
            profile of kidney pairs alone, such as ``uk-2022``.
        pairs: The number of candidates.
        seed: Decides everything random. The first pairs are the same whatever their number.
        name: The pool's name.
        profile: The demographics: a ``Profile``, or the name of one.
        database: Where to find a profile that is not bundled.
        failure_rate: The chance that a compatible arc between two pairs is left out.
        altruists: The number of donors without a candidate. They give kidneys only, except in
            a pool of livers alone.
        donors: Each candidate's number of donors, up to 5, or the shares of candidates with one,
            two and so on. By default the profile's, or else 1.
        liver_share: With ``both``, the chance that a pair needs a liver. By default the
            profile's.
        liver_willingness: With ``both``, the chance that a kidney candidate's donor also offers
            a liver.
        liver_rule: ``weight``, ``graft``, or a rule such as ``GraftSize(min_remnant_percent=35)``.
        spouse_effect: Whom a wife's raised chance of a positive crossmatch applies to: her
            ``husband``, or ``everyone``, which is the default for ``saidman`` alone.
        rules: Rules in place of blood type, ``liver_rule`` and the random crossmatch.
        max_donor_age: The greatest age of a donor, in completed years. By default the
            profile's, if it has one; ``math.inf`` lifts that.
        max_donor_bmi: The greatest body mass index of a donor, likewise.
        relatives: Whether donors who are blood relatives share their candidate's ABO alleles.
            By default as the profile says. A profile with no blood relatives takes the donors'
            relations from ``us-screened``.
        meld: Whether liver candidates get the attribute ``meld``. By default they do if the
            profile has its table. A profile without one takes that of ``us-screened``.
        compatible_share: The chance that a pair is compatible, or ``natural`` to keep every
            compatible pair that comes up. Such a donor has an arc to their own candidate.
        attributes: Attributes of your own, each with the shares of its values, such as
            ``{"hospital": {"north": 0.7, "south": 0.3}}``. A candidate and their donors have the
            same value, which is drawn apart from all else.

    Returns:
        The pool. Its ``details`` record the options, the rules and the profile's sources.

    Raises:
        InputError: If an argument is of the wrong type or out of range, the profile is not
            found, the pool is over the size limits, or the profile, limits and rules give no
            pair of the kind asked for.
    """
    people = sample(
        organ,
        pairs,
        seed,
        profile=profile,
        database=database,
        failure_rate=failure_rate,
        altruists=altruists,
        donors=donors,
        liver_share=liver_share,
        liver_willingness=liver_willingness,
        liver_rule=liver_rule,
        spouse_effect=spouse_effect,
        rules=rules,
        max_donor_age=max_donor_age,
        max_donor_bmi=max_donor_bmi,
        relatives=relatives,
        meld=meld,
        compatible_share=compatible_share,
        attributes=attributes,
    )
    return people.pool(name=name)
