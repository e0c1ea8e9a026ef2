"""Checks a result and its certificate, with none of the solver's code."""
