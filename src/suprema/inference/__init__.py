"""Tests on data: a package a subject, beside the inputs, results and figures that they share.

Private: the public names are at the top level of `suprema`.
"""
