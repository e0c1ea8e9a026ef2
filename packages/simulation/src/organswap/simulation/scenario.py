"""What a simulation is asked: the people, the programme's rules and the seed."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from difflib import get_close_matches
from hashlib import blake2b
from os import PathLike, fspath
from typing import Any

from organswap.generator import Profile
from organswap.policy import Policy, read_policy
from organswap.pool import InputError, Pool
from organswap.rules import Rule
from organswap.rules.record import liver_rule_of
from organswap.simulation.presets import preset_settings
from organswap.simulation.ranges import ALLOWED
from organswap.simulation.start_pool import fingerprint

OPTIONAL = frozenset(
    ["priorities", "policy", "start_pool", *(name for name in ALLOWED if ALLOWED[name].optional)]
)
"""The settings that may be ``None``."""
_AIMS = {"objective": "transplants", "priorities": None, "policy": None}
"""The ways to say what a clearing seeks, each with its value when another is in use."""


class _Unstated(int):
    """A default cap, which a policy's own may replace."""


_CAP = _Unstated(3)


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """The settings of one run.

    The defaults are the joint exchange of Dickerson and Sandholm as their text reads. ``preset``
    gives the scenario that fits their plots, and others. Scenarios that share a seed, organ mix,
    profile and liver rule see the same people and luck.

    Attributes:
        organ: ``liver``, ``kidney`` or ``both``.
        pools: ``joint``, or ``separate`` for one pool an organ.
        liver_share: The share of candidates who need a liver; by default the profile's.
        liver_willingness: The chance that a kidney candidate's donor would give a liver lobe.
        months: How long the exchange runs.
        start_pairs: Pairs waiting at the start.
        start_cpra: Kidney candidates who are drawn for the start have at least this cpra.
        start_pool: A pool, a stored pool's name or a pool file. Its people wait at the start, in
            place of ``start_pairs`` and ``start_altruists``.
        arrivals: The mean number of new pairs a month.
        clear_at_start: Whether the first month clears the starting pool as it is, before anyone
            arrives or departs.
        liver_lifetime: A waiting liver candidate's mean life in months.
        kidney_lifetime: The same for kidneys. By default 12% are alive after ten years.
        meld_deaths: Whether liver candidates die at the rate that their MELD predicts.
        match_failure: The chance that a matched arc, or exchange, fails.
        failure_unit: What ``match_failure`` is about: ``arc`` or ``exchange``.
        failure_by_cpra: Whether an arc to a candidate who has a cpra fails at a published rate for
            that cpra, in place of ``match_failure``.
        failure_rate: The chance that a compatible arc is left out of the pool from the start.
        absence: The chance that a pair, an altruist or a bridge donor is away in any one month.
        delay: Months from a clearing to its surgeries.
        recourse: Whether the people of a broken exchange are cleared again among themselves.
        start_altruists: Altruists waiting at the start.
        altruist_arrivals: The mean number of new altruists a month.
        bridge_donors: Whether a chain's last donor stays, to start a later chain.
        donor_dropout: The monthly chance that a waiting altruist or bridge donor leaves.
        match_interval: Months from one clearing to the next.
        max_cycle: Most pairs in a cycle, or ``None`` for no cap.
        max_chain: Most candidates in a chain, or ``None`` for no cap.
        objective: What each clearing maximises, as in ``clear``.
        priorities: Names of priorities in order, in place of ``objective``: a list, or one text
            with commas.
        policy: A ``Policy``, a policy file or a bundled policy's name. Its priorities take the
            place of ``objective``, and its caps hold unless others are given with it.
        time_limit: Seconds for each clearing, or ``None``.
        profile: The demographics that people are drawn from: a ``Profile`` or its name.
        liver_rule: ``weight``, ``graft`` or a rule.
        max_donor_age: The age of the oldest donor; by default the profile's limit.
        max_donor_bmi: The greatest BMI of a donor; by default the profile's limit.
        relatives: Whether relatives inherit blood types; by default as in the profile.
        compatible_share: The share of pairs whose own donor can give to them.
        seed: Decides the people and their luck.

    Raises:
        InputError: If a setting has a wrong type or value, or contradicts another.
    """

    organ: str = "both"
    pools: str = "joint"
    liver_share: float | None = None
    liver_willingness: float = 1.0
    months: int = 24
    start_pairs: int = 1024
    start_cpra: float = 0.0
    start_pool: str | PathLike[str] | Pool | None = None
    arrivals: float = 213.0
    clear_at_start: bool = False
    liver_lifetime: float = 18.0
    kidney_lifetime: float = 56.6
    meld_deaths: bool = False
    match_failure: float = 0.5
    failure_unit: str = "arc"
    failure_by_cpra: bool = False
    failure_rate: float = 0.0
    absence: float = 0.0
    delay: int = 0
    recourse: bool = False
    start_altruists: int = 0
    altruist_arrivals: float = 0.0
    bridge_donors: bool = True
    donor_dropout: float = 0.0
    match_interval: int = 1
    max_cycle: int | None = _CAP
    max_chain: int | None = _CAP
    objective: str = "transplants"
    priorities: str | Sequence[str] | None = None
    policy: str | PathLike[str] | Policy | None = None
    time_limit: float | None = 60.0
    profile: str | Profile = "paper"
    liver_rule: str | Rule = "weight"
    max_donor_age: float | None = None
    max_donor_bmi: float | None = None
    relatives: bool | None = None
    compatible_share: float = 0.0
    seed: int = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "policy", policy := _policy(self.policy))
        for name, cap in policy.caps.items() if policy else ():
            if isinstance(getattr(self, name), _Unstated):
                object.__setattr__(self, name, cap)
        for name, allowed in ALLOWED.items():
            object.__setattr__(self, name, allowed.checked(name, getattr(self, name)))
        object.__setattr__(self, "priorities", _priorities(self.priorities))
        if not isinstance(self.profile, str | Profile):
            raise InputError(f"profile must be a name, not {self.profile!r}")
        if not isinstance(self.start_pool, str | PathLike | Pool | None):
            raise InputError(f"start_pool must be a Pool, name or file, not {self.start_pool!r}")
        liver_rule_of(self.liver_rule)
        aims = [name for name in _aims_among(vars(self)) if getattr(self, name) != _AIMS[name]]
        if len(aims) > 1:
            raise InputError(f"give {aims[0]} or {aims[1]}, not both")
        if self.failure_by_cpra and self.failure_unit == "exchange":
            raise InputError("failure_by_cpra gives each arc a rate, so failure_unit must be arc")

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
        if (policy := _policy(settings.get("policy"))) is not None:
            settings = policy.caps | settings | {"policy": policy}
        if _aims_among(settings):
            settings = {name: _AIMS[name] for name in _aims_among(vars(self))} | settings
        if settings.get("organ") in ("liver", "kidney"):
            settings.setdefault("liver_share", None)
        if settings.get("failure_by_cpra") is True:
            settings.setdefault("failure_unit", "arc")
        return replace(self, **settings)

    def clearing_months(self) -> range:
        """When the pool is cleared.

        Returns:
            The months, counted from 1.
        """
        first = 1 if self.clear_at_start else self.match_interval
        return range(first, self.months + 1, self.match_interval)

    def to_dict(self) -> dict[str, Any]:
        """The settings as JSON can hold them.

        Returns:
            Each setting by name. A profile, a policy and a starting pool are given by name.
        """
        settings = {field.name: getattr(self, field.name) for field in fields(self)}
        for name, value in settings.items():
            if isinstance(value, Rule):
                settings[name] = repr(value)
            elif isinstance(value, PathLike):
                settings[name] = fspath(value)
            elif isinstance(value, Profile | Pool | Policy):
                settings[name] = value.name
        return {name: "inf" if value == math.inf else value for name, value in settings.items()}

    def fingerprints(self) -> dict[str, str | None]:
        """Digests of the data behind the names in ``to_dict``.

        Returns:
            One for each of ``profile``, ``policy`` and ``start_pool``; ``None`` where there is
            none, or only its name.
        """
        return {
            "profile": self.profile.fingerprint if isinstance(self.profile, Profile) else None,
            "policy": _digest(self.policy) if isinstance(self.policy, Policy) else None,
            "start_pool": fingerprint(pool) if isinstance(pool := self.start_pool, Pool) else None,
        }


def aim_mentions(scenario: Scenario, word: str) -> bool:
    """Whether a word occurs in the scenario's objective, priorities or policy."""
    text = scenario.policy.text if isinstance(scenario.policy, Policy) else ""
    return word in f"{scenario.objective} {scenario.priorities} {text}".lower()


def _policy(source: object) -> Policy | None:
    if isinstance(source, str | PathLike):
        return read_policy(source)
    if source is None or isinstance(source, Policy):
        return source
    advice = "; give a function to simulate itself" if callable(source) else ""
    raise InputError(f"policy must be a Policy, a name or a file, not {source!r}{advice}")


def _aims_among(settings: Mapping[str, Any]) -> list[str]:
    """Those that say what a clearing seeks. A policy of rules and limits alone does not."""
    given = [name for name in _AIMS if settings.get(name) is not None]
    return [name for name in given if name != "policy" or settings[name].has_priorities]


def _digest(policy: Policy) -> str:
    return blake2b(ascii(policy.to_dict()).encode(), digest_size=8).hexdigest()


def _priorities(names: object) -> str | None:
    """Priorities as one text, so that equal scenarios are stored alike."""
    if names is None:
        return None
    parts = names.split(",") if isinstance(names, str) else names
    if not isinstance(parts, Sequence) or not parts or not all(isinstance(p, str) for p in parts):
        raise InputError(f"priorities must be one name or more, not {names!r}")
    return ",".join(part.strip() for part in parts)
