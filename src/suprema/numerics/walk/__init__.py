"""Gaussian random walks: the density recursion over the looks, and the run length of a CUSUM.

`recursion` is the way in; the other files are its steps and its faster special cases.
"""
