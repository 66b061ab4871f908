"""This package reads a TOML case file, with its soil table, into a checked `Case`."""

from fela.case.case import Case
from fela.case.load import case_from_dict, case_to_dict, load_case

__all__ = ["Case", "case_from_dict", "case_to_dict", "load_case"]
