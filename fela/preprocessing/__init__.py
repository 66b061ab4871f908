"""This package prepares what a caller gives: a path, a result, or a case that has fields."""
