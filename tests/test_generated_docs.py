"""The pages made from the entries and the docstrings are fresh."""

import pytest

from docs.generate import from_entries
from docs.generate.markdown import escaped
from docs.generate.pages import DOCS, PAGES, text_of


@pytest.mark.parametrize("name", PAGES)
def test_a_generated_page_is_fresh(name):
    assert (DOCS / f"{name}.md").read_text("utf-8") == text_of(name), f"run python -m docs.generate {name}"


def test_the_accuracy_page_has_a_row_for_each_export_check():
    lines = (DOCS / "accuracy.md").read_text("utf-8").splitlines()
    rows = [line[2:].split(" | ")[0] for line in lines if line.startswith("| ")]
    titles = [escaped(check.title) for _, checks in from_entries.export_checks() for _, check in checks]
    assert [row for row in rows if row not in ("---", "evaluator and region")] == titles


def test_regions_are_the_runs_within_the_limit():
    grid, errors = [1, 2, 3, 4, 5], [0.5, 0.005, 0.05, 0.001, 0.0]
    assert from_entries.spans(grid, errors, 0.01) == "at 2, 4 to 5"
    assert from_entries.spans(grid, errors, 0.1) == "2 to 5"
    assert from_entries.spans(grid, errors, 1) == "everywhere"
    assert from_entries.spans([1], [float("nan")], 1) == "nowhere"
