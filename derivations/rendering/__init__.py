"""The entries and their evidence as text, HTML and Markdown. Private."""
