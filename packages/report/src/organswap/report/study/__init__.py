"""The study's figures, data and page, made from plain tables."""

from organswap.report.study.findings import headlines
from organswap.report.study.output import write_study

__all__ = ["headlines", "write_study"]
