"""This package holds the yield criteria, and compiles them to the cones that fela works with.

A criterion is a function of (stress, soil, factor) that gives cvxpy constraints for one point. To
build one in, put it in a file here and add a line to `fela.criteria.built_in`.
"""
