"""Brownian motion and the Ornstein–Uhlenbeck process."""
