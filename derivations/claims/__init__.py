"""Claims in one line of text: reading them, and deciding, expanding and bounding them."""
