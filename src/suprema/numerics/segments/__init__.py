"""The best segment or split of a series, and the sampling of its law.

These serve the statistics for which no recursion exists.
"""
