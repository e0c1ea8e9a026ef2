"""Why a candidate is unmatched, and what it would cost to match them."""

from organswap.models.explaining.explanations import explain, explain_unmatched

__all__ = ["explain", "explain_unmatched"]
