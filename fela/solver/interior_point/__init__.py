"""This package is the primal-dual interior-point method."""
