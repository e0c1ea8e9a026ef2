"""A question about a pool, restated as the arrays that the solvers work on."""
