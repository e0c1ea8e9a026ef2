"""How a setting is declared, and the kinds of value that one may take.

Each field of ``Scenario`` is made by ``setting``. Its checks, its entry in the docstrings of
``Scenario`` and ``simulate``, and its option on the command line all follow from that.
"""

from __future__ import annotations

import inspect
import math
import re
import textwrap
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import Field, dataclass, field, fields
from numbers import Integral, Real
from os import PathLike
from typing import Any, ClassVar, Protocol, TypeVar

import numpy as np

from organswap.files import limits
from organswap.pool import InputError, Pool

Declared = TypeVar("Declared", bound=Callable[..., Any])


class Allowed(Protocol):
    """The values that a setting may take."""

    @property
    def form(self) -> str | None:
        """How a face reads a value from text, or ``None`` if only Python can give one."""

    def checked(self, name: str, value: Any) -> Any:
        """The value in its plain form, so that equal scenarios are stored alike."""


def setting(default: Any, allowed: Allowed, meaning: str, *, liftable: bool = False) -> Any:
    """A field of ``Scenario``. It may be ``None`` if that is its default, or it is ``liftable``."""
    metadata = {
        "allowed": allowed,
        "meaning": meaning,
        "form": allowed.form,
        "optional": liftable or default is None,
    }
    return field(default=default, metadata=metadata, hash=not isinstance(allowed, Tables))


def checked(declared: Field[Any], value: Any) -> Any:
    """A setting's value in its plain form. One that is not allowed is an ``InputError``."""
    if value is None and declared.metadata["optional"]:
        return None
    return declared.metadata["allowed"].checked(declared.name, value)


@dataclass(frozen=True)
class Number:
    """A number from ``low`` to ``high``."""

    low: float
    high: float = math.inf
    whole: bool = False

    @property
    def form(self) -> str:
        if self.whole:
            return "whole"
        return "share" if self.high == 1 else "number"

    def checked(self, name: str, value: Any) -> float:
        kind = Integral if self.whole else Real
        number: Any = value if isinstance(value, kind) and not isinstance(value, bool) else math.nan
        if not self.low <= number <= self.high:
            span = f"of {self.low} or more"
            if self.high < math.inf:
                span = f"from {self.low} to {self.high:,}"
            noun = "a whole number" if self.whole else "a number"
            raise InputError(f"{name} must be {noun} {span}, not {value!r}")
        return int(number) if self.whole else float(number)


class Rate:
    """A mean number of people a month: one, one for each month, or a function of the period."""

    form = "numbers"
    each: ClassVar[Number] = Number(0, limits.CANDIDATES)

    def checked(self, name: str, value: Any) -> Any:
        if callable(value):
            return value
        if listed := _listed(value):
            return tuple(self.each.checked(name, rate) for rate in listed)
        if hasattr(value, "columns") or isinstance(value, Mapping):
            raise InputError(
                f"{name} must be one mean, or a list or column with one for each month; a table "
                "of people is replayed with replay"
            )
        return self.each.checked(name, value)


class DonorCounts:
    """A number of donors, or the shares of candidates with one, two and so on."""

    form = "numbers"

    def checked(self, name: str, value: Any) -> int | tuple[float, ...]:
        from organswap.generator.parameters import donor_shares

        shares = donor_shares(_listed(value) or value)
        return int(value) if isinstance(value, Integral) else tuple(shares)


@dataclass(frozen=True)
class Choice:
    """One of some words, or of those that a function gives, where finding them takes time."""

    choices: Collection[str] | Callable[[], Collection[str]]
    form = "name"

    def checked(self, name: str, value: Any) -> str:
        choices = self.choices() if callable(self.choices) else self.choices
        if not isinstance(value, str) or value not in choices:
            raise InputError(f"{name} must be one of {', '.join(choices)}, not {value!r}")
        return value


class Switch:
    """True or false."""

    form = "switch"

    def checked(self, name: str, value: Any) -> bool:
        if not isinstance(value, bool):
            raise InputError(f"{name} must be true or false, not {value!r}")
        return value


class Names:
    """Names in order, as a list or as one text with commas. They are kept as the text."""

    form = "names"

    def checked(self, name: str, value: Any) -> str:
        parts = value.split(",") if isinstance(value, str) else _listed(value)
        if not parts or not all(isinstance(part, str) for part in parts):
            raise InputError(f"{name} must be one name or more, not {value!r}")
        return ",".join(part.strip() for part in parts)


class PoolSource:
    """A pool, a stored pool's name or a pool file."""

    form = "source"

    def checked(self, name: str, value: Any) -> Any:
        if not isinstance(value, str | PathLike | Pool):
            raise InputError(f"{name} must be a Pool, name or file, not {value!r}")
        return value


@dataclass(frozen=True)
class Function:
    """A part of the user's own, which ``takes`` some arguments."""

    takes: str
    form = None

    def checked(self, name: str, value: Any) -> Any:
        if not callable(value):
            raise InputError(f"{name} must be a function of {self.takes}, not {value!r}")
        return value


@dataclass(frozen=True)
class Checked:
    """A value that a function of its own checks."""

    check: Callable[[Any], Any]
    form: str | None

    def checked(self, name: str, value: Any) -> Any:
        return self.check(value)


@dataclass(frozen=True)
class Tables(Checked):
    """Mappings by name, which cannot be hashed."""


def _listed(value: object) -> list[Any]:
    """The items of a list, an array or a frame's column. Anything else has none."""
    if isinstance(value, str | bytes | Mapping):
        return []
    if isinstance(value, Sequence):
        return list(value)
    return np.asarray(value).tolist() if np.ndim(value) == 1 else []  # type: ignore[arg-type]


def _entries(declared: Sequence[Field[Any]]) -> str:
    """The lines of a docstring's section that describe some settings."""
    return "\n".join(
        textwrap.fill(
            f"{each.name}: {each.metadata['meaning']}",
            width=96,
            initial_indent=" " * 4,
            subsequent_indent=" " * 8,
            break_on_hyphens=False,
        )
        for each in declared
    )


def documented(kind: Declared) -> Declared:
    """Put each setting in place of the line ``**settings`` of a class's docstring."""
    _spell_out(kind, fields(kind))  # type: ignore[arg-type]
    return kind


def spelled_out(kind: Any) -> Callable[[Declared], Declared]:
    """Show a class's settings in a function's signature and docstring, for ``**settings``."""

    def decorate(function: Declared) -> Declared:
        signature = inspect.signature(function)
        own = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
        further = [each for each in fields(kind) if each.name not in signature.parameters]
        keyword = inspect.Parameter.KEYWORD_ONLY
        added = [
            inspect.Parameter(each.name, keyword, default=each.default, annotation=each.type)
            for each in further
        ]
        function.__signature__ = signature.replace(parameters=own + added)  # type: ignore[attr-defined]
        _spell_out(function, further)
        return function

    return decorate


def _spell_out(thing: Callable[..., Any], declared: Sequence[Field[Any]]) -> None:
    if thing.__doc__:  # Python drops docstrings under -OO
        text = inspect.cleandoc(thing.__doc__)
        thing.__doc__ = re.sub(r"(?m)^    \*\*settings: .*$", lambda _: _entries(declared), text)
