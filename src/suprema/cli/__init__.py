"""The `suprema` command. Private."""
