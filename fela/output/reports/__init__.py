"""This package writes the HTML report of a result."""
