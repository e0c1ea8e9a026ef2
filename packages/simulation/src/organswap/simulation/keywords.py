"""A scenario's settings as keywords of a function, for type checkers, editors and ``help``."""

from __future__ import annotations

import inspect
import re
from collections.abc import Callable, Sequence
from dataclasses import fields
from os import PathLike
from typing import Any, TypedDict, TypeVar

from organswap.generator import Profile
from organswap.pool import Pool
from organswap.rules import Rule
from organswap.simulation.scenario import Scenario

Function = TypeVar("Function", bound=Callable[..., Any])
_ENTRY = re.compile(r"^    ([*\w]+): .*\n(?:        .*\n)*", re.MULTILINE)
"""One name of a docstring's section, with its description."""


class Keywords(TypedDict, total=False):
    """The attributes of ``Scenario`` but ``policy``, each of which may be left out."""

    organ: str
    pools: str
    liver_share: float | None
    liver_willingness: float
    months: int
    start_pairs: int
    start_cpra: float
    start_pool: str | PathLike[str] | Pool | None
    arrivals: float
    clear_at_start: bool
    liver_lifetime: float
    kidney_lifetime: float
    meld_deaths: bool
    match_failure: float
    failure_unit: str
    failure_by_cpra: bool
    failure_rate: float
    absence: float
    delay: int
    recourse: bool
    start_altruists: int
    altruist_arrivals: float
    bridge_donors: bool
    donor_dropout: float
    match_interval: int
    max_cycle: int | None
    max_chain: int | None
    objective: str
    priorities: str | Sequence[str] | None
    time_limit: float | None
    profile: str | Profile
    liver_rule: str | Rule
    max_donor_age: float | None
    max_donor_bmi: float | None
    relatives: bool | None
    compatible_share: float
    seed: int


def spelled_out(function: Function) -> Function:
    """Show each setting in the signature and the docstring, in place of ``**settings``."""
    signature = inspect.signature(function)
    own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    settings = [
        inspect.Parameter(f.name, own[-1].KEYWORD_ONLY, default=f.default, annotation=f.type)
        for f in fields(Scenario)
        if f.name not in signature.parameters
    ]
    function.__signature__ = signature.replace(parameters=own + settings)  # type: ignore[attr-defined]
    if function.__doc__ and (scenario := inspect.getdoc(Scenario)):
        attributes = scenario.partition("Attributes:\n")[2].partition("\n\n")[0] + "\n"
        described = "".join(
            entry[0]
            for entry in _ENTRY.finditer(attributes)
            if entry[1] not in signature.parameters
        )
        function.__doc__ = _ENTRY.sub(
            lambda entry: described if entry[1] == "**settings" else entry[0],
            inspect.cleandoc(function.__doc__),
        )
    return function
