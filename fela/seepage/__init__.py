"""This package solves steady seepage with a free surface, by linear finite elements."""

from fela.seepage.adaptive import solve_flow
from fela.seepage.flow import Flow, flow_summary
from fela.seepage.problem import FlowBoundary, FlowProblem
from fela.seepage.stream import stream_function
