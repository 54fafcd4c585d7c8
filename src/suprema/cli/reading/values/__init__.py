"""What the cells of a column mean: numbers, dates, durations, events and groups.

Also the cells that only look like observations: marks for a missing value, and summaries under the data.
"""
