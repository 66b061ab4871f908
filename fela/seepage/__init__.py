"""This package solves steady seepage with a free surface, by linear finite elements."""

from fela.seepage.adaptive import solve_flow
from fela.seepage.flow import Flow, flow_summary, stream_function
from fela.seepage.problem import FlowBoundary, FlowProblem
