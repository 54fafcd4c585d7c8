"""Sympy expressions: special functions, algebra, and evaluation in numpy, in mpmath and in balls.

This is the lowest layer, and knows nothing of entries.
"""
