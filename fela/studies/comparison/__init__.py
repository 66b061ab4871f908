"""This package judges the simplified methods against the bounds."""

from fela.studies.comparison.method_answers import answers
from fela.studies.comparison.verdict import COLUMNS, verdict_rows, verdicts
