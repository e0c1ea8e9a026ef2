"""Plots on the user's own axes."""
