"""Results in words, for the terminal, notebooks, pictures and reports."""
