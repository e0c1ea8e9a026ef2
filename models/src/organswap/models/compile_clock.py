"""Keeps the one-off compilation of kernels out of a search's time."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from typing import Any

from numba.core import event


class _Relay(event.Listener):
    def __init__(self, started: Callable[[], None], ended: Callable[[], None]) -> None:
        self._started, self._ended = started, ended

    def on_start(self, _step: Any) -> None:
        self._started()

    def on_end(self, _step: Any) -> None:
        self._ended()


def around_compilation(
    started: Callable[[], None], ended: Callable[[], None]
) -> AbstractContextManager[object]:
    """Call these around each compilation, which may be nested. Loading from the cache is none."""
    watch: AbstractContextManager[object] = event.install_listener(
        "numba:compile", _Relay(started, ended)
    )
    return watch
