"""The version of organswap, which every pool, result and run records."""

VERSION = "0.3.0"
"""This is the one place that states it: the build reads it from here."""
