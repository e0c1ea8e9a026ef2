"""Pages, figures and tables for people to read."""

from organswap.report.exports import write_matching
from organswap.report.match_run.page import write_report

__all__ = ["write_matching", "write_report"]
