"""The subcommands of `suprema test`: each file has the name of one, and holds it as `command`.

What they share is in the files whose names start with an underscore.
"""
