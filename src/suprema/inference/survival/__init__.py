"""Procedures for censored times: curves, rank tests, crossing hazards, changes and cutpoints.

All start from the table in `risk_sets`.
"""
