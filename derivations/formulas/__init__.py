"""The catalogue: one module a topic, each with its `ENTRIES`. Private."""
