"""The page of familiar tables prints what its commands print."""

import re
from pathlib import Path


def test_the_manuals_commands_for_familiar_tables(cli):
    page = (Path(__file__).parents[2] / "docs/familiar-tables.md").read_text("utf-8")
    Path("vcov.csv").write_text(page.partition("```text\n")[2].partition("```")[0])
    rows = re.findall(r"^\|.*\| `(.*)` \| ([\d.]+) \|$", page, re.MULTILINE)
    assert len(rows) == 14
    for words, shown in rows:
        assert f"{float(cli(f'eval {words} --isf 0.05').out):.{len(shown) - 2}f}" == shown
