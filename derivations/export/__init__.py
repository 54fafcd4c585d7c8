"""Code from formulas.

The package's own kernels and users' modules are written by the same functions.
"""
