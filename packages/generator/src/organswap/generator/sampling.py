"""Algorithm 1 of Dickerson and Sandholm: incompatible pairs, then the arcs between them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from organswap.files import limits
from organswap.generator import parameters
from organswap.generator.attributes import Columns, Drawer, join
from organswap.generator.couples import position_in_group
from organswap.generator.overrides import Overrides
from organswap.generator.own_attributes import checked_shares, draw_own
from organswap.generator.pairs import draw_pairs
from organswap.generator.places import compatible_share_of, draw_places, liver_share_of, organ_of
from organswap.generator.population import Population
from organswap.ingest import Profile, load_profile
from organswap.ingest.vocabulary import ORGANS
from organswap.pool import InputError, People
from organswap.pool.arguments import several
from organswap.pool.pool import ALTRUIST
from organswap.rules import (
    BloodType,
    GraftSize,
    RandomCrossmatch,
    RandomFailure,
    Rule,
    Willingness,
)
from organswap.rules.record import liver_rule_of, record

if TYPE_CHECKING:
    from organswap.store import Database

SPOUSE_EFFECTS = ("husband", "everyone")


def sample(
    organ: str | None = None,
    pairs: int = 1024,
    seed: int = 1,
    *,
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
) -> Population:
    """Draw the people of a pool, without the arcs.

    Args:
        organ: ``liver``, ``kidney`` or ``both``. By default ``liver``, or ``kidney`` for a
            profile of kidney pairs alone, such as ``uk-2022``.
        pairs: The number of candidates.
        seed: Decides everything random. The first pairs are the same whatever their number.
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
        The people and their rules, of whom any can then form a pool. Paired donors come in the
        order of their candidates, and the altruists last.

    Raises:
        InputError: If an argument is of the wrong type or out of range, the profile is not
            found, the pool is over the size limits, or the profile, limits and rules give no
            pair of the kind asked for.
    """
    pairs = parameters.count(pairs, "the number of pairs")
    altruists = parameters.count(altruists, "the number of altruists")
    seed = parameters.count(seed, "the seed")
    failure_rate = parameters.share(failure_rate, "the failure rate")
    willingness = parameters.share(liver_willingness, "the willingness to give a liver")
    donor_shares = None if donors is None else parameters.donor_shares(donors)
    own_shares = checked_shares(attributes)
    overrides = Overrides.checked(max_donor_age, max_donor_bmi, relatives, meld)
    limits.check_size(candidates=pairs, donors=pairs + altruists)
    if not isinstance(profile, Profile):
        profile = load_profile(profile, database)
    organ = organ_of(organ, profile)
    liver_share = liver_share_of(organ, liver_share, profile)
    compatible = compatible_share_of(compatible_share, profile)
    if spouse_effect is None:
        spouse_effect = "everyone" if profile.name == "saidman" else "husband"
    parameters.one_of(spouse_effect, SPOUSE_EFFECTS, "the spouse effect")
    medical = _medical_rules(organ, seed, liver_rule, rules)

    with_lobes = any(isinstance(rule, GraftSize) for rule in medical)
    drawer = Drawer(overrides.apply(profile), seed, with_lobes)
    candidate_ids = [str(number + 1) for number in range(pairs)]
    places = draw_places(drawer, candidate_ids, liver_share, donor_shares, compatible)
    limits.check_size(donors=int(places.donor_counts.sum()) + altruists)
    of_pairs = draw_own(own_shares, seed, "pair", candidate_ids)
    candidates, _, paired, own, direct = draw_pairs(drawer, places, medical, of_pairs)
    if compatible:
        candidates["compatible"] = np.where(np.bincount(own, direct, pairs) > 0, "yes", "no")
    if spouse_effect == "husband":
        del candidates["spouse_effect"]

    numbered = zip(own.tolist(), position_in_group(own).tolist(), strict=True)
    donor_ids = [f"d{row + 1}" + (f"-{k + 1}" if k else "") for row, k in numbered]
    willing = drawer.uniform(drawer.identify("donor", donor_ids), "willingness") < willingness
    paired["gives"] = np.where(willing | (places.organs[own] == "liver"), "both", "kidney")
    altruist_ids = [f"a{number + 1}" for number in range(altruists)]
    unpaired = _altruists(drawer, altruist_ids, "liver" if organ == "liver" else "kidney")
    unpaired |= draw_own(own_shares, seed, "altruist", altruist_ids)

    all_rules = (
        *([Willingness()] if organ == "both" else []),
        *medical,
        *([RandomFailure(failure_rate, seed)] if failure_rate else []),
    )
    settings = {
        "organ": organ,
        "pairs": pairs,
        "seed": seed,
        "altruists": altruists,
        "donors": donor_shares or _donor_shares(profile, organ),
        "failure_rate": failure_rate,
        "liver_share": liver_share,
        "liver_willingness": willingness,
        "spouse_effect": spouse_effect,
        **overrides.settings(),
        **({"compatible_share": compatible} if compatible else {}),
        **({"attributes": own_shares} if own_shares else {}),
    }
    provenance = profile.provenance() | {"sources": drawer.profile.provenance()["sources"]}
    return Population(
        People(candidate_ids, candidates),
        People(donor_ids + altruist_ids, join([paired, unpaired])),
        np.concatenate([own, np.full(altruists, ALTRUIST)]).astype(np.int32),
        all_rules,
        {"generator": settings, "profile": provenance, "rules": record(all_rules)},
        np.concatenate([direct, np.zeros(altruists, np.bool_)]) if compatible else None,
    )


def _donor_shares(profile: Profile, organ: str) -> list[float] | None:
    """The profile's shares of candidates with one donor, two and so on, unless organs differ."""
    tables = [
        profile.shares("candidate", each, "donors")
        if profile.has("candidate", each, "donors")
        else {"1": 1.0}
        for each in (ORGANS if organ == "both" else (organ,))
    ]
    if tables[0] != tables[-1]:
        return None
    return [tables[0].get(str(count + 1), 0.0) for count in range(max(map(int, tables[0])))]


def _medical_rules(
    organ: str, seed: int, liver_rule: str | Rule, rules: Sequence[Rule] | None
) -> list[Rule]:
    """The rules that apply to the organ, with a seed for those that lack one."""
    if rules is None:
        rules = (BloodType(), liver_rule_of(liver_rule), RandomCrossmatch())
    elif liver_rule != "weight":
        raise InputError("rules replaces liver_rule: put the liver rule among the rules")
    else:
        rules = several(rules)
        if not all(isinstance(rule, Rule) for rule in rules):
            raise InputError("each of the rules must be a Rule, such as BloodType()")
    return [
        replace(rule, seed=seed)
        if isinstance(rule, RandomCrossmatch | RandomFailure) and rule.seed is None
        else rule
        for rule in rules
        if organ == "both" or rule.organ in (None, organ)
    ]


def _altruists(drawer: Drawer, ids: list[str], organ: str) -> Columns:
    gives = np.full(len(ids), organ)
    drawn = drawer.donors(drawer.identify("donor", ids), gives)
    return {**drawn, "relation": np.full(len(ids), ""), "gives": gives}
