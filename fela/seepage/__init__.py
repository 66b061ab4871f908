"""Steady seepage with a free surface, by linear finite elements."""

from fela.seepage.adaptive import solve_flow
from fela.seepage.flow import Flow
from fela.seepage.problem import FlowBoundary, FlowProblem

__all__ = ["Flow", "FlowBoundary", "FlowProblem", "solve_flow"]
