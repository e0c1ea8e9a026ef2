"""Why a candidate is unmatched, and what it would cost to match them."""
