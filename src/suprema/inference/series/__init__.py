"""Tests for a change in the mean of a series.

All take their data through `observations`.
"""
