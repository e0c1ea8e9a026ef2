"""Telling the user why the first run is slow."""

from __future__ import annotations

from functools import cache
from typing import Any

from numba.core import event

from organswap.cli.output import note

NOTICE = "Compiling for this machine, which can take a minute. Later runs reuse the result."


class _Announcer(event.Listener):
    announced = False

    def on_start(self, step: Any) -> None:
        if not self.announced and step.data["module"].startswith("organswap."):
            self.announced = True
            note(NOTICE)

    def on_end(self, step: Any) -> None:
        """Nothing is said at the end."""


@cache
def announce_compilation() -> None:
    """From now on, say so once if a kernel is compiled rather than loaded from the cache."""
    event.register("numba:run_pass", _Announcer())
