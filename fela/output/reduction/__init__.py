"""This package writes an elastoplastic strength reduction as files, pictures and a report."""
