"""Clearing a pool: branch-and-price, Pyomo formulations, and checks of a result."""

from __future__ import annotations

from typing import TYPE_CHECKING

from organswap.files.lazy import lazy_names
from organswap.models.answering.clearer import clear
from organswap.models.engine.result import Result
from organswap.models.released import clear_by_priorities
from organswap.pool import Progress
from organswap.pool.aims import PRIORITIES
from organswap.pool.measures import Constraint, InfeasibleError, Measure, Priority

if TYPE_CHECKING:
    from organswap.models.answering.alternatives import with_alternatives
    from organswap.models.answering.verifying import verify
    from organswap.models.explaining.donors import DonorExplanation, explain_donor
    from organswap.models.explaining.explanations import explain, explain_unmatched
    from organswap.models.formulations.cycle import cycle_model
    from organswap.models.formulations.edge import edge_model
    from organswap.models.formulations.frame import matching_of
    from organswap.models.formulations.listing import list_exchanges
    from organswap.models.formulations.position_indexed import position_indexed_model
    from organswap.models.formulations.size import ModelTooLargeError
    from organswap.models.formulations.solution import (
        ModelResult,
        NoSolutionError,
        Solution,
        solution_of,
        solve_model,
    )
    from organswap.models.formulations.write import write_model
    from organswap.models.proof.verdict import Verdict
    from organswap.models.ties.lottery import lottery
    from organswap.models.ties.placing import with_ties

__all__ = [
    "PRIORITIES",
    "Constraint",
    "DonorExplanation",
    "InfeasibleError",
    "Measure",
    "ModelResult",
    "ModelTooLargeError",
    "NoSolutionError",
    "Priority",
    "Progress",
    "Result",
    "Solution",
    "Verdict",
    "clear",
    "clear_by_priorities",
    "cycle_model",
    "edge_model",
    "explain",
    "explain_donor",
    "explain_unmatched",
    "list_exchanges",
    "lottery",
    "matching_of",
    "position_indexed_model",
    "solution_of",
    "solve_model",
    "verify",
    "with_alternatives",
    "with_ties",
    "write_model",
]

# Loaded at first use, as they bring in Pyomo, SciPy or numba.
_MODULES = {
    "DonorExplanation": ".explaining.donors",
    "ModelResult": ".formulations.solution",
    "ModelTooLargeError": ".formulations.size",
    "NoSolutionError": ".formulations.solution",
    "Solution": ".formulations.solution",
    "Verdict": ".proof.verdict",
    "cycle_model": ".formulations.cycle",
    "edge_model": ".formulations.edge",
    "explain": ".explaining.explanations",
    "explain_donor": ".explaining.donors",
    "explain_unmatched": ".explaining.explanations",
    "list_exchanges": ".formulations.listing",
    "lottery": ".ties.lottery",
    "matching_of": ".formulations.frame",
    "position_indexed_model": ".formulations.position_indexed",
    "solution_of": ".formulations.solution",
    "solve_model": ".formulations.solution",
    "verify": ".answering.verifying",
    "with_alternatives": ".answering.alternatives",
    "with_ties": ".ties.placing",
    "write_model": ".formulations.write",
}

if not TYPE_CHECKING:
    __getattr__, __dir__ = lazy_names(__name__, _MODULES)
