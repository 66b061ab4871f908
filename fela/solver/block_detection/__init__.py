"""Finds the blocks in what cvxpy compiled. Any grouping is correct; a good one is also fast."""
