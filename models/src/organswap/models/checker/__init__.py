"""Confirms the bounds in a certificate. It shares no code with the solver and uses no LP solver.

Read ``question``, ``listed``, ``pricing`` and ``rules`` in that order; docs/certificates.md has the
format and the argument. Arithmetic is in floats, rounded against the claim: every term is first
moved up by a share of its size that exceeds all the rounding errors that it can meet afterwards.
"""
