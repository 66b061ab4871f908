"""This package writes a result's folder, reads every format of it, and merges reruns into it."""
