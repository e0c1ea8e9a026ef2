"""Primal heuristics: they find matchings, and have no part in any bound."""
