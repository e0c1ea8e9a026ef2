"""Naming the rule of the user's own at which a run stopped."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from traceback import walk_tb

from organswap.pool import InputError
from organswap.rules import Rule
from organswap.simulation.own_parts import blamed


@contextmanager
def guarded(rules: Iterable[object], *further: object, place: str) -> Iterator[None]:
    """Around work that asks some rules about arcs. Without a rule of the user's it does nothing."""
    own = [
        rule
        for rule in (*rules, *further)
        if isinstance(rule, Rule) and not type(rule).__module__.startswith("organswap.")
    ]
    try:
        yield
    except Exception as error:
        if not own:
            raise
        codes = [frame.f_code for frame, _ in walk_tb(error.__traceback__)]
        raising = [
            rule
            for rule in own
            if any(code.co_qualname.startswith(type(rule).test.__qualname__) for code in codes)
        ]
        if raising:
            with blamed("rule", raising[0], place):
                raise
        if isinstance(error, InputError | MemoryError):
            raise
        # The rule has returned, and its answer could not be used.
        names = " or ".join(repr(type(rule).__name__) for rule in own)
        raise InputError(
            f"rule {names}: its test must return a function that gives true or false for each "
            f"donor's row and candidate's row ({type(error).__name__}: {error})",
            place=place,
        ) from error
