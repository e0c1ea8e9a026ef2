"""The one way that hot loops are compiled: by numba, at first use, and cached on disk."""

from __future__ import annotations

import hashlib
import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, cached_property, update_wrapper
from pathlib import Path
from types import CodeType, FunctionType
from typing import Any, TypeVar, cast

import numpy as np

Function = TypeVar("Function", bound=Callable[..., Any])

NOTICE = "Compiling for this machine, which can take a minute. Later runs reuse the result."
_log = logging.getLogger("organswap")
_watchers: list[tuple[Callable[[], None], Callable[[], None]]] = []
INTERPRETED_SECONDS = 0.5
"""What small work may take as plain Python, in all: about what it takes to load compiled code."""


class _State(threading.local):
    left = INTERPRETED_SECONDS
    seconds = 0.0
    is_within = False


_state = _State()


class Kernel:
    """A function that numba compiles when it is first called. Other kernels may call it."""

    def __init__(self, function: FunctionType, **options: bool) -> None:
        update_wrapper(self, function)
        self.function = function
        self._options = options

    def __call__(self, *arguments: Any) -> Any:
        if _state.is_within:
            return self.function(*arguments)
        if _state.seconds <= 0 or "compiled" in vars(self):
            return self.compiled(*arguments)
        start, _state.is_within = time.perf_counter(), True
        try:
            with np.errstate(all="ignore"):  # compiled arithmetic wraps round without a word
                return self.function(*arguments)
        finally:
            _state.seconds -= time.perf_counter() - start
            _state.is_within = False

    @cached_property
    def compiled(self) -> Any:
        """numba's dispatcher."""
        from organswap.pool.kernel_cache import check_entries

        numba = _numba()
        # numba checks a cached kernel against its own file alone, and names the cache after it.
        self.function.__qualname__ += "_" + self.digest[:12]
        options = {"nogil": True, "no_cfunc_wrapper": True, **self._options}
        try:
            dispatcher = numba.njit(cache=True, **options)(self.function)
        except RuntimeError:  # neither the package folder nor the user's cache is writable
            return numba.njit(**options)(self.function)
        if not numba.config.DISABLE_JIT:
            check_entries(dispatcher)
        return dispatcher

    @property
    def _numba_type_(self) -> Any:
        return _numba().typeof(self.compiled)

    @cached_property
    def digest(self) -> str:
        """A hash of all that goes into the machine code: sources, callees and constants."""
        parts = [_source(__file__), _source(self.function.__code__.co_filename)]
        for name in sorted(_names(self.function.__code__)):
            value = self.function.__globals__.get(name)
            if isinstance(value, Kernel) and value is not self:
                parts.append(value.digest)
            elif isinstance(value, int | float | str | tuple | np.generic | np.dtype):
                parts.append(repr(value))
            elif module := sys.modules.get(getattr(value, "__module__", "")):
                parts.append(_source(getattr(module, "__file__", None) or ""))
        return hashlib.sha256(repr(parts).encode()).hexdigest()


def kernel(function: Function) -> Function:
    """Compile with numba at first call, cached on disk wherever numba finds a writable folder."""
    return cast("Function", Kernel(cast("FunctionType", function)))


def loop(function: Function) -> Function:
    """A kernel that makes no array, and so counts no references: it compiles and runs faster."""
    return cast("Function", Kernel(cast("FunctionType", function), _nrt=False))


def inner(function: Function) -> Function:
    """A ``loop`` that only other kernels call."""
    options = {"_nrt": False, "no_cpython_wrapper": True}
    return cast("Function", Kernel(cast("FunctionType", function), **options))


def inlined(function: Function) -> Function:
    """An ``inner`` kernel whose code is copied into its callers.

    That is for a step of a hot loop, which costs less than passing its tuples of arrays would.
    """
    options = {"_nrt": False, "no_cpython_wrapper": True, "forceinline": True}
    return cast("Function", Kernel(cast("FunctionType", function), **options))


@contextmanager
def interpreting(seconds: float | None = None) -> Iterator[None]:
    """Around work that is too small to load numba for, or to compile for.

    This thread runs kernels as plain Python, with the same results, until they have taken so many
    ``seconds``; by default, what is left of ``INTERPRETED_SECONDS``.
    """
    before, _state.seconds = _state.seconds, _state.left if seconds is None else seconds
    try:
        yield
    finally:
        _state.left = _state.seconds if seconds is None else _state.left
        _state.seconds = before


@contextmanager
def around_compilation(started: Callable[[], None], ended: Callable[[], None]) -> Iterator[None]:
    """Call these around each compilation, which may be nested. Loading from the cache is none."""
    _watchers.append((started, ended))
    try:
        yield
    finally:
        _watchers.remove((started, ended))


@cache
def _source(path: str) -> str:
    try:
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()
    except OSError:  # typed in at a prompt, where numba caches nothing
        return ""


def _names(code: CodeType) -> set[str]:
    nested = (_names(part) for part in code.co_consts if isinstance(part, CodeType))
    return set(code.co_names).union(*nested)


@cache
def _numba() -> Any:
    import numba
    from numba.core import event

    class Listener(event.Listener):
        announced = False

        def on_start(self, step: Any) -> None:
            module = step.data["dispatcher"].py_func.__module__
            if not self.announced and module.startswith("organswap."):
                self.announced = True
                _log.warning(NOTICE)
            for started, _ in tuple(_watchers):
                started()

        def on_end(self, _step: Any) -> None:
            for _, ended in tuple(_watchers):
                ended()

    event.register("numba:compile", Listener())
    return numba
