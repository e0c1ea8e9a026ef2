"""A search's log, in the manner of HiGHS: a table of the best value, bound, gap, nodes and time."""

from __future__ import annotations

import math
from typing import TextIO

from organswap.pool import Clearing, Pool, Progress
from organswap.pool.wording import counted

SECONDS_BETWEEN_BOUNDS = 1.0
"""A bound that falls gets a row at most this often."""
SECONDS_BETWEEN_ROWS = 5.0
"""A search that finds nothing new still gets a row this often."""

_ROW = "{mark:1} {best:>14} {bound:>14} {gap:>9} {nodes:>9} {time:>9}  {stage}"


class SearchLog:
    """Writes what searches report to a stream. It only listens, so it changes no search.

    There is a row for each new stage, and for each better matching, which is marked with a star.
    """

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream
        self._stages: set[str] = set()
        self._last_row: Progress | None = None
        self._nodes_of_aim = 0
        self._nodes_before = 0

    def start(self, pool: Pool, method: str) -> None:
        """Begin the table of a search."""
        self._stages = set()
        self._last_row = None
        self._nodes_of_aim = 0
        self._nodes_before = 0
        sizes = (
            counted(len(pool.candidates), "candidate"),
            counted(len(pool.altruists), "altruist"),
            counted(len(pool.arcs), "arc"),
        )
        self._write(f"Clearing {', '.join(sizes)} by {method}")
        headings = {name: name.title() for name in ("best", "bound", "gap", "nodes", "time")}
        self._write(_ROW.format(mark="", stage="Stage", **headings))

    def report(self, progress: Progress) -> None:
        """Hear where the search stands, and write a row if one is due."""
        if progress.nodes < self._nodes_of_aim:  # each aim counts its nodes afresh
            self._nodes_before += self._nodes_of_aim
        self._nodes_of_aim = progress.nodes

        last = self._last_row
        is_better = last is not None and _is_better(progress.objective, last.objective)
        if last is not None and progress.stage in self._stages and not is_better:
            has_fallen = progress.bound < last.bound
            wait = SECONDS_BETWEEN_BOUNDS if has_fallen else SECONDS_BETWEEN_ROWS
            if progress.seconds < last.seconds + wait and not (has_fallen and progress.gap == 0):
                return
        self._stages.add(progress.stage)
        self._last_row = progress
        row = _ROW.format(
            mark="*" if is_better else "",
            best=_number(progress.objective),
            bound=_number(progress.bound),
            gap=_percentage(progress.gap),
            nodes=f"{self._nodes:,}",
            time=f"{progress.seconds:.2f}s",
            stage=progress.stage,
        )
        self._write(row)

    def finish(self, result: Clearing) -> None:
        """End the table with the outcome."""
        lines: dict[str, str] = {"Status": result.status}
        for stage in result.stages:
            bound = "no bound" if stage.bound is None else f"bound {_number(stage.bound)}"
            lines[f"Aim {len(lines)}"] = f"{stage.measure}: {_number(stage.value)}, {bound}"
        if not result.stages:
            lines["Best"] = _number(result.objective)
            lines["Bound"] = _number(result.bound)
            lines["Gap"] = _percentage(Progress("", result.objective, result.bound, 0).gap)
        lines["Nodes"] = f"{self._nodes:,}"
        lines["Time"] = f"{result.seconds:.2f}s"
        for name, text in lines.items():
            self._write(f"{name:<8}{text}")

    @property
    def _nodes(self) -> int:
        return self._nodes_before + self._nodes_of_aim

    def _write(self, line: str) -> None:
        # A stage may bear a user's name for an aim, which must not reach a terminal as commands.
        printable = "".join(each if each.isprintable() else "?" for each in line)
        print(printable, file=self._stream, flush=True)


def _is_better(value: float, before: float) -> bool:
    return value > before or (math.isnan(before) and not math.isnan(value))


def _number(value: float) -> str:
    return f"{value + 0.0:,.10g}" if math.isfinite(value) else "-"


def _percentage(share: float) -> str:
    return f"{share:.2%}" if math.isfinite(share) else "-"
