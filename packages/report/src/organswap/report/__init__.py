"""Pages, figures and tables for people to read."""

from typing import TYPE_CHECKING

from organswap.files.lazy import lazy_names
from organswap.report.plain_text import Figure, inert, text_table

if TYPE_CHECKING:
    from organswap.report.exports import write_matching
    from organswap.report.match_run.page import write_report
    from organswap.report.plots.comparisons import plot_comparison, write_comparison
    from organswap.report.plots.matchings import plot_matching
    from organswap.report.plots.pools import plot_pool
    from organswap.report.plots.runs import plot_run
    from organswap.report.plots.sweeps import plot_sweep
    from organswap.report.register.runs import run_object, summarise_run
    from organswap.report.result_json import result_object
    from organswap.report.summary import summarise
    from organswap.report.wording import describe_pool, result_notices
else:
    __getattr__, __dir__ = lazy_names(
        __name__,
        {
            "describe_pool": ".wording",
            "plot_comparison": ".plots.comparisons",
            "plot_matching": ".plots.matchings",
            "plot_pool": ".plots.pools",
            "plot_run": ".plots.runs",
            "plot_sweep": ".plots.sweeps",
            "result_notices": ".wording",
            "result_object": ".result_json",
            "run_object": ".register.runs",
            "summarise": ".summary",
            "summarise_run": ".register.runs",
            "write_comparison": ".plots.comparisons",
            "write_matching": ".exports",
            "write_report": ".match_run.page",
        },
    )

__all__ = [
    "Figure",
    "describe_pool",
    "inert",
    "plot_comparison",
    "plot_matching",
    "plot_pool",
    "plot_run",
    "plot_sweep",
    "result_notices",
    "result_object",
    "run_object",
    "summarise",
    "summarise_run",
    "text_table",
    "write_comparison",
    "write_matching",
    "write_report",
]
