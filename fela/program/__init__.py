"""This package states and solves the conic program that both bounds share.

`program` holds its data, `blocks` states the criteria, `statement` makes the cvxpy problem, and
`solve` is the way in.
"""
