"""Pages, figures and tables for people to read."""

from organswap.report.exports import write_matching
from organswap.report.match_run.page import write_report
from organswap.report.plots.comparisons import plot_comparison, write_comparison

__all__ = ["plot_comparison", "write_comparison", "write_matching", "write_report"]
