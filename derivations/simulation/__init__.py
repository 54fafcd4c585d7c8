"""Samplers of the processes themselves. Private.

Each takes a generator and a size, and returns a row a path.
"""
