"""Algorithm 1 of Dickerson and Sandholm: incompatible pairs, then the arcs between them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from organswap.files import limits
from organswap.generator import parameters
from organswap.generator.attributes import Columns, Drawer, join
from organswap.generator.pairs import incompatible_pairs, position_in_group
from organswap.generator.population import Population
from organswap.ingest import Profile, load_profile
from organswap.ingest.vocabulary import ANY, ORGANS
from organswap.pool import InputError, People, Pool
from organswap.pool.pool import ALTRUIST
from organswap.pool.rules import (
    BloodType,
    GraftSize,
    RandomCrossmatch,
    RandomFailure,
    Rule,
    Willingness,
)
from organswap.pool.rules.record import liver_rule_of, record

if TYPE_CHECKING:
    from organswap.store import Database

SPOUSE_EFFECTS = ("husband", "everyone")


def generate(
    organ: str = "liver", pairs: int = 1024, seed: int = 1, *, name: str = "", **options: Any
) -> Pool:
    """A pool of incompatible pairs for ``liver``, ``kidney`` or ``both``.

    The options are those of ``sample``: ``profile``, ``database``, ``failure_rate``,
    ``altruists``, ``donors``, ``liver_share``, ``liver_willingness``, ``liver_rule``,
    ``spouse_effect`` and ``rules``.
    """
    return sample(organ, pairs, seed, **options).pool(name=name)


def sample(
    organ: str = "liver",
    pairs: int = 1024,
    seed: int = 1,
    *,
    profile: str | Profile = "paper",
    database: Database | None = None,
    failure_rate: float = 0.0,
    altruists: int = 0,
    donors: int | Sequence[float] = 1,
    liver_share: float | None = None,
    liver_willingness: float = 1.0,
    liver_rule: str | Rule = "weight",
    spouse_effect: str | None = None,
    rules: Sequence[Rule] | None = None,
) -> Population:
    """The people of a pool, without the arcs.

    ``organ`` is ``liver``, ``kidney`` or ``both``. With ``both``, a pair needs a liver with
    probability ``liver_share`` (by default the profile's), and a kidney candidate's donor also
    offers a liver with probability ``liver_willingness``. A profile that is not bundled is read
    from ``database``. ``failure_rate`` is the chance that a compatible arc is left out. ``donors``
    is each candidate's number of donors, or the shares of candidates with one, two and so on.
    ``spouse_effect`` says whom a wife's raised chance of a positive crossmatch applies to: her
    ``husband``, or ``everyone``, which is the default for the profile ``saidman`` alone.
    ``rules`` replaces blood type, ``liver_rule`` and the random crossmatch.
    """
    organ = parameters.one_of(organ, (*ORGANS, "both"), "the organ")
    pairs = parameters.count(pairs, "the number of pairs")
    altruists = parameters.count(altruists, "the number of altruists")
    seed = parameters.count(seed, "the seed")
    failure_rate = parameters.share(failure_rate, "the failure rate")
    willingness = parameters.share(liver_willingness, "the willingness to give a liver")
    donor_shares = parameters.donor_shares(donors)
    limits.check_size(candidates=pairs, donors=pairs + altruists)
    if not isinstance(profile, Profile):
        profile = load_profile(profile, database)
    liver_share = _liver_share(organ, liver_share, profile)
    if spouse_effect is None:
        spouse_effect = "everyone" if profile.name == "saidman" else "husband"
    parameters.one_of(spouse_effect, SPOUSE_EFFECTS, "the spouse effect")
    medical = _medical_rules(organ, seed, liver_rule, rules)

    drawer = Drawer(profile, seed, any(isinstance(rule, GraftSize) for rule in medical))
    candidate_ids = [str(number + 1) for number in range(pairs)]
    places = drawer.identify("place", candidate_ids)
    organs = np.where(drawer.uniform(places, "organ") < liver_share, "liver", "kidney")
    steps = np.cumsum(donor_shares)[:-1]
    donor_counts = 1 + np.searchsorted(steps, drawer.uniform(places, "donors"), side="right")
    limits.check_size(donors=int(donor_counts.sum()) + altruists)
    candidates, _, paired, own = incompatible_pairs(drawer, organs, donor_counts, medical)
    if spouse_effect == "husband":
        del candidates["spouse_effect"]

    numbered = zip(own.tolist(), position_in_group(own).tolist(), strict=True)
    donor_ids = [f"d{row + 1}" + (f"-{k + 1}" if k else "") for row, k in numbered]
    willing = drawer.uniform(drawer.identify("donor", donor_ids), "willingness") < willingness
    paired["gives"] = np.where(willing | (organs[own] == "liver"), "both", "kidney")
    altruist_ids = [f"a{number + 1}" for number in range(altruists)]
    unpaired = _altruists(drawer, altruist_ids, "liver" if organ == "liver" else "kidney")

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
        "donors": donor_shares,
        "failure_rate": failure_rate,
        "liver_share": liver_share,
        "liver_willingness": willingness,
        "spouse_effect": spouse_effect,
    }
    return Population(
        People(candidate_ids, candidates),
        People(donor_ids + altruist_ids, join([paired, unpaired])),
        np.concatenate([own, np.full(altruists, ALTRUIST)]).astype(np.int32),
        all_rules,
        {"generator": settings, "profile": profile.provenance(), "rules": record(all_rules)},
    )


def _liver_share(organ: str, given: float | None, profile: Profile) -> float:
    if organ != "both":
        if given is not None:
            raise InputError(f"a liver share needs the organ 'both', not {organ!r}")
        return float(organ == "liver")
    if given is None:
        return profile.shares("candidate", ANY, "organ").get("liver", 0.0)
    return parameters.share(given, "the liver share")


def _medical_rules(
    organ: str, seed: int, liver_rule: str | Rule, rules: Sequence[Rule] | None
) -> list[Rule]:
    """The rules that apply to the organ, with a seed for those that lack one."""
    if rules is None:
        rules = (BloodType(), liver_rule_of(liver_rule), RandomCrossmatch())
    elif liver_rule != "weight":
        raise InputError("rules replaces liver_rule: put the liver rule among the rules")
    elif not all(isinstance(rule, Rule) for rule in rules):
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
    return {**drawer.donors(ids, gives), "relation": np.full(len(ids), ""), "gives": gives}
