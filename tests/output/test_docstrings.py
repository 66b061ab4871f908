"""The docstrings of the public functions explain each parameter, and their example runs."""

import doctest
import inspect
import re

import pytest

import fela.output


@pytest.mark.parametrize("name", sorted(set(fela.output.__all__) - {"VIEWS"}))
def test_every_parameter_is_explained(name):
    function = getattr(fela.output, name)
    assert getattr(fela.output, name) is function  # a module of its name would now hide it
    headings = re.findall(r"^([\w, ]+) : ", inspect.getdoc(function), re.M)
    assert ", ".join(headings).split(", ") == list(inspect.signature(function).parameters)


def test_the_example_of_plot_runs():
    (example,) = doctest.DocTestFinder().find(fela.output.plot, globs={})
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted and not failed
