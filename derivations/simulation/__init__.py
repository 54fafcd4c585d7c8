"""Samplers of the processes themselves, and their runner. Private."""
