"""A normal random walk against a straight line.

The exact law, the overshoot, and the approximations that correct for it.
"""
