"""The largest gap between the distribution functions of two samples, as a question about lattice paths.

`lattice` states the question and chooses among the methods.
"""
