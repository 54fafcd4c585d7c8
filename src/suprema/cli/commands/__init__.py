"""The commands: each file has the name of one, and holds it as `command`.

A file is imported only when its command runs, so it imports the mathematics late.
"""
