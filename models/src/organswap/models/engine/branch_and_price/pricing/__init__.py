"""Pricing: the search for exchanges of positive reduced cost."""
