"""Pages, figures and tables for people to read."""

from importlib import import_module
from typing import TYPE_CHECKING

from organswap.report.exports import write_matching
from organswap.report.match_run.page import write_report

if TYPE_CHECKING:
    from organswap.report.plots.comparisons import plot_comparison, write_comparison
    from organswap.report.plots.matchings import plot_matching
    from organswap.report.plots.pools import plot_pool
    from organswap.report.plots.runs import plot_run
    from organswap.report.plots.sweeps import plot_sweep
else:

    def __getattr__(name: str) -> object:
        # Loaded at first use, as a page needs no Matplotlib.
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.plots.{name.partition('_')[2]}s"), name)


__all__ = [
    "plot_comparison",
    "plot_matching",
    "plot_pool",
    "plot_run",
    "plot_sweep",
    "write_comparison",
    "write_matching",
    "write_report",
]


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
