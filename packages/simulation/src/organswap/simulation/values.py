"""The checks of those settings whose values are of other packages' types.

Each imports its package when it is called, so that declaring a scenario loads none of them.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from typing import Any

from organswap.pool import InputError, People, Pool
from organswap.pool.arguments import several
from organswap.simulation.settings import PoolSource

OF_A_GROUP = (
    *("profile", "liver_share", "liver_willingness", "donors", "compatible_share", "attributes"),
    *("max_donor_age", "max_donor_bmi", "relatives"),
    *("start_pairs", "start_altruists", "start_cpra"),
    *("arrivals", "altruist_arrivals", "deceased_donors"),
)
"""The settings in which a group can differ from its scenario."""
RESERVED = frozenset(
    {
        *("arrival_month", "exit_month", "bridge_month", "arrival_period", "exit_period"),
        *("outcome", "times_matched", "months_absent", "months_waited", "days_waited"),
        *("match_runs", "deceased", "simulation", "variant", "seed", "months"),
    }
)
"""The names that a run's pools and tables use, which an attribute therefore cannot have."""
REGISTER = "register"
"""As ``replay``, this names the database's register."""
_OF_TODAY = frozenset(
    {"days_waited", "match_runs", "offers", "failed_offers", "centre_balance", "owed", "bridge"}
)
"""The columns in which a register sums up what has happened since someone joined."""
_GROUP_NAME = re.compile(r"\w([\w .'-]{0,60}\w)?")


def profile(value: object) -> object:
    """A profile or its name."""
    if not isinstance(value, str):
        from organswap.generator import Profile

        if not isinstance(value, Profile):
            raise InputError(f"profile must be a name, not {value!r}")
    return value


def policy(value: object) -> Any:
    """A ``Policy``, read if it is given by name or file; or a function; or ``None``."""
    if value is None or callable(value):
        return value
    from organswap.policy import Policy, read_policy

    if isinstance(value, str | PathLike):
        return read_policy(value)
    if not isinstance(value, Policy):
        raise InputError(f"policy must be a Policy, a name, a file or a function, not {value!r}")
    return value


def caps_of(checked_policy: Any) -> dict[str, Any]:
    """The caps that a policy states. A function states none."""
    if checked_policy is None or callable(checked_policy):
        return {}
    return dict(checked_policy.caps)


def is_rule(value: object) -> bool:
    """Whether a value is a compatibility rule."""
    from organswap.rules import Rule

    return isinstance(value, Rule)


def liver_rule(value: Any) -> object:
    """A liver rule or its name."""
    from organswap.rules.record import liver_rule_of

    liver_rule_of(value)
    return value


def rules(value: object) -> tuple[object, ...]:
    """Some compatibility rules."""
    listed = tuple(several(value))
    if not all(map(is_rule, listed)):
        raise InputError("each of the rules must be a Rule, such as BloodType()")
    return listed


def replay(value: Any) -> object:
    """A pool or where to find one. A register gives the pool of all whom it ever listed."""
    is_register = callable(getattr(value, "everyone", None))
    return PoolSource().checked("replay", everyone_in(value) if is_register else value)


def everyone_in(register: Any) -> Pool:
    """A register's people, less their later history and what would name them in a stored run."""
    from organswap.register.identity import is_identifying

    if register.last_event == 0:
        raise InputError("the database has no register to replay")
    pool: Pool = register.everyone()

    def unnamed(people: People) -> People:
        kept = {
            name: column
            for name, column in people.attributes.items()
            if not (is_identifying(name) or name == "person_id" or name in _OF_TODAY)
        }
        return People(people.ids, kept)

    return replace(
        pool, name=REGISTER, candidates=unnamed(pool.candidates), donors=unnamed(pool.donors)
    )


def attributes(value: object) -> object:
    """The shares of each attribute's values."""
    from organswap.generator.own_attributes import checked_shares

    shares = checked_shares(value)
    for name in shares:
        _require_free(name)
    return shares or None


def group_by(value: object) -> str:
    """The name of an attribute."""
    if not isinstance(value, str) or not value:
        raise InputError(f"group_by must name an attribute, not {value!r}")
    _require_free(value)
    return value


def groups(value: object) -> object:
    """Each group's own settings, in the order of the names. The scenario checks their values."""
    if not isinstance(value, Mapping):
        raise InputError(f"groups must map each name to its settings, not {value!r}")
    for name, own in value.items():
        if not isinstance(name, str) or not _GROUP_NAME.fullmatch(name):
            raise InputError(f"{name!r} cannot name a group: use letters, digits, spaces and -")
        if not isinstance(own, Mapping):
            raise InputError(f"the group {name} must be a table of settings, not {own!r}")
        for key, each in own.items():
            if key not in OF_A_GROUP:
                raise InputError(
                    f"the group {name} cannot set {key!r}; choose from {', '.join(OF_A_GROUP)}"
                )
            if callable(each):
                raise InputError(f"the group {name} takes no function: list {key} by month")
    return {name: dict(value[name]) for name in sorted(value)} or None


def _require_free(name: str) -> None:
    if name in RESERVED:
        raise InputError(f"the name {name!r} is in use already; give the attribute another")
