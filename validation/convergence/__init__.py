"""This study asks whether a default run closes the bracket of an ordinary plane-strain case."""
