"""Brownian motion, its bridge and the Ornstein–Uhlenbeck process against a boundary.

These are the limits of the other subjects.
"""
