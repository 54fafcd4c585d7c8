"""The chance that a Gaussian vector with any correlation leaves a box.

`problem` states the question and `exits` chooses among the methods.
"""
