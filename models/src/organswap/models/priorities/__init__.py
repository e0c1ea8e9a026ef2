"""Ordered priorities: each is solved among the matchings that are best by those before it."""
