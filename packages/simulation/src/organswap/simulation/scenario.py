"""What a simulation is asked: the people, the programme's rules and the seed.

This is the one declaration of each setting. The command line reads it as it starts, so the
packages that take time to import are imported where they are needed.
"""
# ruff: noqa: RUF009 (``setting`` makes a dataclass field)

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from hashlib import blake2b
from os import PathLike, fspath
from typing import TYPE_CHECKING, Any

from organswap.files import limits
from organswap.pool import InputError, Pool
from organswap.simulation import own_parts, values
from organswap.simulation.clock import PERIOD_DAYS, Clock
from organswap.simulation.presets import preset_settings
from organswap.simulation.settings import (
    Checked,
    Choice,
    DonorCounts,
    Function,
    Names,
    Number,
    PoolSource,
    Rate,
    Switch,
    Tables,
    checked,
    documented,
    setting,
)

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, NDArray

    from organswap.generator import Population, Profile
    from organswap.policy import Policy
    from organswap.pool import People
    from organswap.rules import Rule

Arrivals = float | Sequence[float] | Callable[[int], float]

MOST_MONTHS = 1200
_SHARE = Number(0, 1)
_PEOPLE = Number(0, limits.CANDIDATES, whole=True)
_AIMS = {"objective": "transplants", "priorities": None, "policy": None}
"""The ways to say what a clearing seeks, each with its value when another is in use."""
_EXCLUSIVE = (
    ("replay", "start_pool"),
    ("replay", "groups"),
    ("replay", "people"),
    ("people", "groups"),
    ("people", "rules"),
)
"""Settings of which each says all that the other would."""


class _Unstated(int):
    """A default cap, which a policy's own may replace."""


def _objectives() -> Collection[str]:
    from organswap.models.stating.objectives import OBJECTIVES

    return OBJECTIVES


@documented
@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The settings of one run.

    The defaults are the joint exchange of Dickerson and Sandholm as their text reads. ``preset``
    gives the scenario that fits their plots, and others. Scenarios that share a seed, organ mix,
    profile and liver rule see the same people and luck.

    Attributes:
        **settings: Each is described where it is declared.

    Raises:
        InputError: If a setting has a wrong type or value, or contradicts another.
    """

    # Who comes.
    organ: str = setting("both", Choice(("liver", "kidney", "both")), "liver, kidney or both.")
    profile: str | Profile = setting(
        "paper", Checked(values.profile, "name"), "The demographics that people are drawn from."
    )
    liver_share: float | None = setting(
        None, _SHARE, "The share of candidates who need a liver; by default the profile's."
    )
    liver_willingness: float = setting(
        1.0, _SHARE, "The chance that a kidney candidate's donor would give a liver lobe."
    )
    donors: int | Sequence[float] | None = setting(
        None,
        DonorCounts(),
        "Each candidate's number of donors, or the shares with one, two and so on; by default "
        "the profile's.",
    )
    max_donor_age: float | None = setting(
        None, Number(0), "The age of the oldest donor; by default the profile's limit."
    )
    max_donor_bmi: float | None = setting(
        None, Number(0), "The greatest BMI of a donor; by default the profile's limit."
    )
    relatives: bool | None = setting(
        None, Switch(), "Whether relatives inherit blood types; by default as in the profile."
    )
    compatible_share: float = setting(
        0.0, _SHARE, "The share of pairs whose own donor can give to them."
    )
    meld: bool | None = setting(
        None,
        Switch(),
        "Whether liver candidates get a MELD; by default if the profile has one, or a setting "
        "reads it.",
    )
    attributes: Mapping[str, Mapping[Any, float]] | None = setting(
        None,
        Tables(values.attributes, "shares"),
        "Attributes of your own, such as a hospital, each with the shares of its values.",
    )
    people: Callable[[int, int, int], Population] | None = setting(
        None,
        Function("the number of pairs, the number of altruists and the seed"),
        "A function of the number of pairs, the number of altruists and the seed, which returns "
        "a ``Population`` in place of the profile's.",
    )

    # When they come.
    start_pairs: int = setting(1024, _PEOPLE, "Pairs waiting at the start.")
    start_altruists: int = setting(0, _PEOPLE, "Altruists waiting at the start.")
    start_cpra: float = setting(
        0.0, _SHARE, "Kidney candidates who are drawn for the start have at least this cpra."
    )
    start_pool: str | PathLike[str] | Pool | None = setting(
        None,
        PoolSource(),
        "A pool, by name or file, whose people wait at the start in place of drawn ones.",
    )
    arrivals: Arrivals = setting(
        213.0,
        Rate(),
        "The mean number of new pairs a month: one number, a number for each month, which "
        "repeat, or in Python a function of the period.",
    )
    altruist_arrivals: Arrivals = setting(
        0.0, Rate(), "The mean number of new altruists a month, given like the arrivals."
    )
    deceased_donors: Arrivals = setting(
        0.0,
        Rate(),
        "The mean number of deceased donors a month, given like the arrivals. Each can start a "
        "chain in that period only.",
    )
    replay: str | PathLike[str] | Pool | None = setting(
        None,
        Checked(values.replay, "source"),
        "A pool, by name or file, or the word register. Its people come and go on their own "
        "dates, in place of all drawn pairs and altruists.",
    )

    # Groups, such as countries or hospitals.
    groups: Mapping[str, Mapping[str, Any]] | None = setting(
        None,
        Tables(values.groups, "settings"),
        "Groups such as countries, each with its own profile, arrivals and the like.",
    )
    group_by: str = setting(
        "group", Checked(values.group_by, "name"), "The attribute that says each person's group."
    )
    cooperation: str = setting(
        "joint",
        Choice(("joint", "alone", "alone-first")),
        "How groups are cleared: joint, alone, or alone-first and then those who are left jointly.",
    )

    # When they leave.
    liver_lifetime: float = setting(
        18.0, Number(0.1), "A waiting liver candidate's mean life in months."
    )
    kidney_lifetime: float = setting(
        56.6,
        Number(0.1),
        "A waiting kidney candidate's mean life in months. By default 12% live ten years.",
    )
    meld_deaths: bool = setting(
        False, Switch(), "Whether liver candidates die at the rate that their MELD predicts."
    )
    meld_rise: float = setting(
        0.0, Number(0, 40), "The points that a waiting candidate's MELD gains a month, up to 40."
    )
    lifetimes: Callable[[People, NDArray[Any]], ArrayLike] | None = setting(
        None,
        Function("the candidates and their luck"),
        "A function of the candidates and a uniform number for each, which returns the months "
        "that each would live without a transplant.",
    )
    donor_dropout: float = setting(
        0.0, _SHARE, "The monthly chance that a waiting altruist or bridge donor leaves."
    )

    # Who can give to whom, and what fails.
    liver_rule: str | Rule = setting(
        "weight", Checked(values.liver_rule, None), "``weight``, ``graft`` or a rule."
    )
    rules: Sequence[Rule] | None = setting(
        None,
        Checked(values.rules, None),
        "Rules in place of blood type, the liver rule and the random crossmatch.",
    )
    failure_rate: float = setting(
        0.0, _SHARE, "The chance that a compatible arc is left out before matching."
    )
    match_failure: float = setting(
        0.5, _SHARE, "The chance that a matched arc, or exchange, fails."
    )
    failure_unit: str = setting(
        "arc", Choice(("arc", "exchange")), "What that chance is about: arc or exchange."
    )
    failure_by_cpra: bool = setting(
        False,
        Switch(),
        "Whether an arc to a candidate who has a cpra fails at a published rate for that cpra.",
    )
    failure: Callable[[Pool, int], ArrayLike] | None = setting(
        None,
        Function("the pool and the period"),
        "A function of the pool and the period, which returns the chance that each arc fails.",
    )
    absence: float = setting(
        0.0, _SHARE, "The chance that a pair, altruist or bridge donor is away in any one month."
    )

    # The programme.
    months: int = setting(24, Number(1, MOST_MONTHS, whole=True), "How long the exchange runs.")
    period: str = setting(
        "month",
        Choice(tuple(PERIOD_DAYS)),
        "The step of time: month, week or day. Rates and lifetimes stay by the month.",
    )
    pools: str = setting(
        "joint", Choice(("joint", "separate")), "joint, or separate for one pool an organ."
    )
    match_interval: int = setting(
        1, Number(1, whole=True), "Periods from one clearing to the next."
    )
    clear_at_start: bool = setting(
        False,
        Switch(),
        "Whether the first period clears the starting pool, before anyone arrives or departs.",
    )
    delay: int = setting(
        0, Number(0, MOST_MONTHS, whole=True), "Periods from a clearing to its surgeries."
    )
    recourse: bool = setting(
        False, Switch(), "Whether a broken exchange's people are cleared again among themselves."
    )
    bridge_donors: bool = setting(
        True, Switch(), "Whether a chain's last donor stays, to start a later chain."
    )

    # Each clearing.
    max_cycle: int | None = setting(
        _Unstated(3), Number(2, whole=True), "Most pairs in a cycle, or none.", liftable=True
    )
    max_chain: int | None = setting(
        _Unstated(3), Number(0, whole=True), "Most candidates in a chain, or none.", liftable=True
    )
    objective: str = setting(
        "transplants",
        Choice(_objectives),
        "What each clearing maximises: transplants, weight, expected, expected-transplants or "
        "expected-recourse.",
    )
    priorities: str | Sequence[str] | None = setting(
        None, Names(), "Priorities in order, in place of the objective."
    )
    policy: str | PathLike[str] | Policy | Callable[..., Any] | None = setting(
        None,
        Checked(values.policy, "source"),
        "A policy for every clearing, by name or file, whose caps hold unless others are given "
        "with it. In Python also a function of the pool, the period and perhaps the history.",
    )
    learn_by: str | Sequence[str] | None = setting(
        None,
        Names(),
        "Columns such as candidate.cpra, by which each arc's chance of success is estimated from "
        "the offers so far. Clearings then see the estimates, and not the true chances.",
    )
    test_budget: int | None = setting(
        0,
        Number(0, whole=True),
        "How many arcs may be tested before each period's clearing; none lifts the limit.",
        liftable=True,
    )
    time_limit: float | None = setting(
        60.0, Number(0), "Seconds for each clearing, or none.", liftable=True
    )
    seed: int = setting(1, Number(0, 2**32 - 1, whole=True), "Decides the people and their luck.")

    def __post_init__(self) -> None:
        object.__setattr__(self, "policy", values.policy(self.policy))
        for name, cap in values.caps_of(self.policy).items():
            if isinstance(getattr(self, name), _Unstated):
                object.__setattr__(self, name, cap)
        for declared in fields(self):
            object.__setattr__(self, declared.name, checked(declared, getattr(self, declared.name)))
        self._refuse_contradictions()
        if self.groups:
            plain = {
                name: {key: getattr(of_group(self, name), key) for key in own}
                for name, own in self.groups.items()
            }
            object.__setattr__(self, "groups", plain)

    def _refuse_contradictions(self) -> None:
        aims = [name for name in _aims_among(vars(self)) if getattr(self, name) != _AIMS[name]]
        if len(aims) > 1 and not callable(self.policy):  # a function ignores the other two
            raise InputError(f"give {aims[0]} or {aims[1]}, not both")
        for one, other in _EXCLUSIVE:
            if getattr(self, one) is not None and getattr(self, other) is not None:
                raise InputError(f"give {one} or {other}, not both")
        for name in ("failure_by_cpra", "failure"):
            if getattr(self, name) and self.failure_unit == "exchange":
                raise InputError(f"{name} gives each arc a rate, so failure_unit must be arc")
        if self.meld is False and (self.meld_deaths or self.meld_rise):
            raise InputError("meld_deaths and meld_rise need a MELD, so meld cannot be false")
        if self.groups and self.group_by in (self.attributes or ()):
            raise InputError(f"the groups set the attribute {self.group_by}, so it takes no shares")

    @classmethod
    def preset(cls, name: str) -> Scenario:
        """A whole scenario by name, which ``changed`` and ``simulate`` can then alter.

        Args:
            name: ``paper``, ``jair-2017`` or ``uk``.

        Returns:
            The scenario.

        Raises:
            InputError: If there is no such preset.
        """
        return cls(**preset_settings(name))

    def changed(self, settings: Mapping[str, Any]) -> Scenario:
        """A copy with some settings replaced.

        Args:
            settings: New values by name. A ``preset`` among them is applied before the rest. Any
                of ``objective``, ``priorities`` and ``policy`` takes the place of the other two.

        Returns:
            The new scenario.

        Raises:
            InputError: If a name is unknown, or a value is not allowed.
        """
        if not isinstance(settings, Mapping):
            raise InputError(f"settings must be a mapping of names to values, not {settings!r}")
        settings = dict(settings)
        if (preset := settings.pop("preset", None)) is not None:
            return self.changed(preset_settings(preset)).changed(settings)
        known = [field.name for field in fields(self)]
        for name in settings:
            if name not in known:
                close = get_close_matches(str(name), [*known, "preset"], n=1)
                hint = f"did you mean {close[0]}?" if close else f"choose from {', '.join(known)}"
                raise InputError(f"there is no setting {name!r}; {hint}")
        if (policy := values.policy(settings.get("policy"))) is not None:
            settings = values.caps_of(policy) | settings | {"policy": policy}
        if callable(policy):  # it decides everything, so rules and limits go as well
            settings = _AIMS | settings
        elif _aims_among(settings):
            settings = {name: _AIMS[name] for name in _aims_among(vars(self))} | settings
        if settings.get("organ") in ("liver", "kidney"):
            settings.setdefault("liver_share", None)
        if settings.get("failure_by_cpra") is True or settings.get("failure") is not None:
            settings.setdefault("failure_unit", "arc")
        return replace(self, **settings)

    def clearing_months(self) -> range:
        """When the pool is cleared.

        Returns:
            The periods, counted from 1. They are months unless ``period`` says otherwise.
        """
        first = 1 if self.clear_at_start else self.match_interval
        return range(first, clock_of(self).periods + 1, self.match_interval)

    def to_dict(self) -> dict[str, Any]:
        """The settings as JSON can hold them.

        Returns:
            Each setting by name. A profile, a policy, a pool and a function are given by name.
        """
        return {field.name: _plain(getattr(self, field.name)) for field in fields(self)}

    def fingerprints(self) -> dict[str, str | None]:
        """Digests of the data behind the names in ``to_dict``.

        Returns:
            One for each of ``profile``, ``policy`` and ``start_pool``; ``None`` where there is
            none, or only its name. Any function, rules, replayed pool or groups have one too.
        """
        from organswap.simulation.start_pool import fingerprint

        found: dict[str, str | None] = {
            "profile": getattr(self.profile, "fingerprint", None),
            "policy": None,
            "start_pool": None,
        }
        if (policy := written_policy(self)) is not None:
            found["policy"] = blake2b(ascii(policy.to_dict()).encode(), digest_size=8).hexdigest()
        for name, value in vars(self).items():
            if isinstance(value, Pool):
                found[name] = fingerprint(value)
            elif callable(value) or (name == "rules" and value is not None):
                found[name] = own_parts.fingerprint(value)
        if self.groups:
            profiles = [of_group(self, name).fingerprints()["profile"] for name in self.groups]
            found["groups"] = own_parts.fingerprint(profiles)
        return found


OPTIONAL = frozenset(field.name for field in fields(Scenario) if field.metadata["optional"])
"""The settings that may be ``None``."""


def clock_of(scenario: Scenario) -> Clock:
    """The periods of a scenario."""
    return Clock(scenario.period, scenario.months)


def of_group(scenario: Scenario, name: str) -> Scenario:
    """The scenario as it is for one of its groups."""
    try:
        return replace(scenario, groups=None, **(scenario.groups or {})[name])
    except InputError as error:
        raise InputError(f"group {name}: {error}") from None


def written_policy(scenario: Scenario) -> Policy | None:
    """The scenario's policy, unless it has none or that is a function."""
    policy: Any = scenario.policy
    return None if callable(policy) else policy


def aim_mentions(scenario: Scenario, word: str) -> bool:
    """Whether a word occurs in the scenario's objective, priorities or policy."""
    policy = written_policy(scenario)
    text = "" if policy is None else policy.text
    return word in f"{scenario.objective} {scenario.priorities} {text}".lower()


def _aims_among(settings: Mapping[str, Any]) -> list[str]:
    """Those that say what a clearing seeks. A policy of rules and limits alone does not."""
    given = [name for name in _AIMS if settings.get(name) is not None]
    return [name for name in given if getattr(settings[name], "has_priorities", True)]


def _plain(value: Any) -> Any:
    """A setting's value as JSON gives it back."""
    if value is None or isinstance(value, bool | int | float | str):
        return "inf" if value == math.inf else value
    if isinstance(value, PathLike):
        return fspath(value)
    if isinstance(value, Mapping):
        return {name: _plain(each) for name, each in value.items()}
    if isinstance(value, tuple):
        return [_plain(each) for each in value]
    if callable(value):
        return own_parts.name_of(value)
    if values.is_rule(value):
        has_address = " at 0x" in repr(value)  # which would differ from run to run
        return type(value).__name__ if has_address else repr(value)
    return value.name
