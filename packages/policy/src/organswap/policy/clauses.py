"""What a policy says, clause by clause."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date

from organswap.policy.expressions.syntax import Column, Expression
from organswap.policy.places import Place

ALONE = "alone"
"""As a floor: what each group could reach by itself."""
OTHERS = "*"
"""In a table of bounds: every group that is not named."""
TERMS = ("no-worse", "better")
GRAFT_AND_SIZE = "graft-and-size"
"""The yardstick that protects a compatible pair's candidate as well as its donor."""
YARDSTICKS = ("graft", GRAFT_AND_SIZE, "score")
ARC_VALUES = ("weight", "success_probability")

Bound = float | Mapping[str, float] | None


@dataclass(frozen=True)
class Clause:
    """An expression, what results call it, and where it is written."""

    name: str
    expression: Expression
    place: Place


@dataclass(frozen=True)
class Aim:
    """A priority that is an expression. If it has groups, the one that fares worst counts."""

    clause: Clause
    minimise: bool
    per: tuple[Clause, ...]
    minus_per: tuple[Clause, ...]


@dataclass(frozen=True)
class Limit:
    """Bounds on a sum. A transplant counts for its groups ``per`` and against its ``minus_per``."""

    name: str
    sum: Clause
    per: tuple[Clause, ...]
    minus_per: tuple[Clause, ...]
    at_least: Bound
    at_most: Bound
    alone: bool
    place: Place


@dataclass(frozen=True)
class CycleCap:
    """The longest cycle of each group: ``at_most`` by itself, and ``across`` with other groups."""

    name: str
    per: Clause
    at_most: Bound
    across: Bound
    place: Place


@dataclass(frozen=True)
class Document:
    """A whole policy. A priority that is text is a built-in one."""

    caps: Mapping[str, int | None]
    as_of: date | None
    optional: tuple[Column, ...]
    allow: tuple[Clause, ...]
    arc_values: Mapping[str, Clause]
    must_match: Clause | None
    priorities: tuple[str | Aim, ...]
    limits: tuple[Limit, ...]
    cycle_caps: tuple[CycleCap, ...]
    compatible: str | None
    compatible_by: str | None
    compatible_score: Clause | None
