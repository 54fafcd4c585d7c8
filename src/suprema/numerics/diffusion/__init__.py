"""First passage of processes in continuous time.

The transforms and integral equations belong here, with what inverts or solves them.
"""
