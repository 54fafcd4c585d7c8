"""The tree, and reading and printing it. Text is parsed, and never run."""
