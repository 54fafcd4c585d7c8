"""The procedures on data, written out subject by subject and case by case.

Each function takes the arguments of its public namesake, and returns the fields of that result by name.
"""
