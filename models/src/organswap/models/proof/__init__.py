"""Checks a result and its certificate, with none of the solver's code.

Whatever the solver works out from a question is worked out again here from the pool, so that one
fault cannot mislead both. import-linter holds them apart. Read the modules in this order:

- ``verification``: the checks, one after another.
- ``asked``: the caps, chances, stages and limits. It takes ``aims`` for the built-in aims,
  ``measures`` for a user's own, and ``recourse`` for expected transplants with recourse.
- ``tolerance``: when two values count as equal.
- ``stages``, ``confirmation`` and ``leftovers``: a result's stated values and bounds.
- ``checker``: the rules of a certificate.
"""
