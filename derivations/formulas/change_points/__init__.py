"""A change in the mean of a series, lasting or passing.

The laws of the test statistics and of the estimated location.
"""
