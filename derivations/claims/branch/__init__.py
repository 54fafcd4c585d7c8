"""A guaranteed branch: the point from which an expansion is within a tolerance, exactly and in doubles."""
