"""`python -m docs.generate [PAGE ...]` renews the generated pages of the manual."""

import sys

from suprema._files import write_text

from .pages import DOCS, MEASURED, PAGES, text_of

for name in sys.argv[1:] or [*PAGES, *MEASURED]:
    write_text(DOCS / f"{name}.md", text_of(name))
    print(f"wrote docs/reference/{name}.md")
