"""Numerical methods behind the laws: a package an algorithm, and the tools that they share. Private.

Nothing here knows of a law, a design or a data set.
"""
