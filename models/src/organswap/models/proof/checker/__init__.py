"""Confirms the bounds in a certificate. It shares no code with the solver and uses no LP solver.

docs/certificates.md has the format and the argument. Read the modules in this order:

- ``question``: what a certificate is about. ``rounding``: how floats are kept on the safe side.
- ``rules``: claims, nodes, fixing and branching. ``bounds``: the bounds that close a node.
- ``listed``: reduced costs over a list. ``pricing``, with ``paths``, ``cycles``, ``chains`` and
  ``triangles``: the same over all exchanges. ``flow``: a bound on those of long chains.
- ``reading``: the file.
"""
