"""The `suprema` command. Private.

A command is a file of `commands`, a test on data a file of `procedures`; `reading` opens users' files.
"""
