"""A compiled law as one file of Python, C or R that needs nothing of ours."""
