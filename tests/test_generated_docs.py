"""The pages made from the entries and the docstrings are fresh."""

from fractions import Fraction

import pytest
import sympy as sp

from docs.generate import from_entries
from docs.generate.markdown import escaped
from docs.generate.pages import DOCS, PAGES, text_of
from suprema.derivations import entries
from suprema.derivations.checks.entry import ErrorProfile
from suprema.derivations.digits.enclosures import enclosed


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


def test_a_proved_region_leaves_out_what_a_grid_would_miss():
    x = sp.Symbol("x")
    ratio = 1 + x / 199 + sp.exp(-(10**14) * (x - sp.Rational("0.5555")) ** 2) / 20
    comparison = ErrorProfile("", "x", [{"x": 0}, {"x": 3}], float, ratios=[ratio])
    assert from_entries.proved_spans(comparison, Fraction(1, 101)) == "0 to 0.555, 0.556 to 1.97"
    assert from_entries.proved_spans(comparison, Fraction(1, 10)) == "everywhere"


def test_what_is_proved_is_the_ratio_to_the_exact_law():
    closed = [(entry, row) for entry in entries() for row in entry.comparisons if row.ratios]
    assert closed
    for entry, row in closed:
        for point, found in zip(row.points, from_entries.ratios_on_the_grid(entry, row), strict=True):
            ends = [float(enclosed(ratio, **{row.along: Fraction(point[row.along])})) for ratio in row.ratios]
            assert min(ends) - 1e-7 < found < max(ends) + 1e-7
