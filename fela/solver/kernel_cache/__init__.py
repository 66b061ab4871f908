"""Keeps compiled kernels between runs.

Numba's cache overlooks a change in another file than the kernel's, and refuses to import a
kernel when it has no folder to write in.
"""
