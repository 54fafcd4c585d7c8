"""The normal random walk, and its overshoot."""
