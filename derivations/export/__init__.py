"""Code from formulas: a file for each language, and the spot check that the code must pass.

The package's own kernels and users' modules are written by the same functions.
"""
