"""Column generation and branching, which bring the bound down."""
