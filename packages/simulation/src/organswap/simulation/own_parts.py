"""The parts of a scenario that are the user's own code: their names, and what they may raise."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from functools import partial
from hashlib import blake2b
from pathlib import Path
from traceback import extract_tb
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.pool import InputError, OrganswapError

_DEEPEST = 4
"""How far a fingerprint follows the values that a function holds."""


def name_of(part: object) -> str:
    """What a function, or an object that can be called, is known by."""
    if isinstance(part, partial):
        given = [*part.args, *part.keywords.values()]
        shown = [str(each) for each in given if isinstance(each, int | float | str)]
        return name_of(part.func) + (f"({' '.join(shown)})" if shown else "")
    return str(getattr(part, "__name__", type(part).__name__))


@contextmanager
def blamed(setting: str, part: object, place: str) -> Iterator[None]:
    """Turn whatever a user's code raises into one error, which names the code and the period."""
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:
        cause = str(error)
        if not isinstance(error, OrganswapError):
            cause = f"it raised {type(error).__name__}: {error}{_line_of(part, error)}"
        raise InputError(f"{setting} {name_of(part)!r}: {cause}", place=place) from error


def numbers_of(answer: object, count: int, each: str, high: float) -> NDArray[np.float64]:
    """What a function returned, which must be one number for all, or one for ``each``."""
    wanted = f"it must return one number, or one for each {each} ({count:,})"
    try:
        given = np.asarray(answer)
    except ValueError:
        raise InputError(f"{wanted}, not rows of several lengths") from None
    if given.dtype.kind not in "biuf":
        raise InputError(f"{wanted}, not {type(answer).__name__}")
    if given.shape not in ((), (count,)):
        raise InputError(f"{wanted}, not an array of shape {given.shape}")
    values = np.full(count, given, dtype=np.float64)
    if len(wrong := values[~((values >= 0) & (values <= high))]):
        raise InputError(f"it returned {wrong[0]:g}, which is not from 0 to {high:g}")
    return values


def history_parameter(policy: Callable[..., object]) -> inspect.Parameter | None:
    """The parameter by which a policy asks for the history: one of that name, or a third.

    A third one of another name that has a default keeps it, as in ``lambda pool, month, cap=2``.
    """
    try:
        parameters = inspect.signature(policy).parameters
    except (TypeError, ValueError):
        return None
    for position, each in enumerate(parameters.values()):
        is_in_order = each.kind in (each.POSITIONAL_ONLY, each.POSITIONAL_OR_KEYWORD)
        if position == 2 and is_in_order and each.default is each.empty:
            return each
    return parameters.get("history")


def fingerprint(part: object) -> str:
    """A digest of a function's text and of the plain values that it holds or names.

    A sweep compares it, so that runs of an edited function are not added to the earlier ones. It
    is the same in every process, which a pickle is not. It misses a change in another module.
    """
    return blake2b(ascii(_described(part, 0)).encode(), digest_size=8).hexdigest()


def _described(part: Any, depth: int) -> object:
    if part is None or isinstance(part, int | float | str | bytes | np.generic):
        return part
    if isinstance(part, np.ndarray) and part.dtype.kind != "O":
        return blake2b(part.tobytes()).hexdigest()
    if depth > _DEEPEST:
        return None
    if isinstance(part, Mapping):
        return [_described(each, depth + 1) for each in part.items()]
    if isinstance(part, list | tuple):
        return [_described(each, depth + 1) for each in part]
    if isinstance(part, partial):
        return _described([part.func, part.args, part.keywords], depth)
    if inspect.ismethod(part):
        return _described([part.__func__, part.__self__], depth)
    if inspect.isfunction(part):
        return _described_function(part, depth)
    if inspect.ismodule(part) or inspect.isclass(part):
        return part.__name__
    methods = {name: each for name, each in vars(type(part)).items() if inspect.isfunction(each)}
    is_part = depth == 0 or callable(part) or "test" in methods  # a function, or a rule
    held = [getattr(part, "__dict__", None), methods] if is_part else []
    return [type(part).__name__, *(_described(each, depth) for each in held)]


def _described_function(function: Any, depth: int) -> object:
    code = function.__code__
    text = [code.co_code, code.co_names]
    with suppress(OSError):  # one typed at a prompt has no source
        text = [inspect.getsource(function)]
    held = [function.__defaults__, function.__kwdefaults__, code.co_consts]
    for cell in function.__closure__ or ():
        with suppress(ValueError):  # the cell is still empty
            held.append(cell.cell_contents)
    for name in code.co_names:
        named = function.__globals__.get(name)
        if not callable(named) or getattr(named, "__module__", None) == function.__module__:
            held.append(named)
    return [text, [_described(each, depth + 1) for each in held]]


def _line_of(part: object, error: BaseException) -> str:
    """The last line of the user's own file that an error passed through."""
    function = part.func if isinstance(part, partial) else part
    code = getattr(function, "__code__", None)
    frames = extract_tb(error.__traceback__)
    own = [frame for frame in frames if code is None or frame.filename == code.co_filename]
    return f" ({Path(own[-1].filename).name}, line {own[-1].lineno})" if own else ""
