"""Running an entry's checks, on its formula and on its mutants, and the verdict that follows."""
