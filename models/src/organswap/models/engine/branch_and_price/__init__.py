"""Branch-and-price on the cycle formulation."""
