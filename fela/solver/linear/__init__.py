"""This package does the linear algebra of a Newton step."""
