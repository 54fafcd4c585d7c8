"""The empirical process: uniform order statistics against a line, a strip or any band.

Each method gives the small tail directly.
"""
