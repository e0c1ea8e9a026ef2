"""A light route for small pools: list every exchange, and pack them by branch and bound.

It needs no compiled code, so it suits a process that clears many small pools, as a simulation
does. It writes no certificate, and gives up wherever branch-and-price would do better.
"""
