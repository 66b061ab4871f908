"""This package puts results into words, for the terminal, notebooks, pictures and reports."""
