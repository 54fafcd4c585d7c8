"""The HTML report, in a real browser."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest
import sympy as sp

from suprema.derivations import Entry, Published, entries, verify
from suprema.derivations.rendering.mathml import mathml
from suprema.derivations.rendering.report import report_page

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
HOSTILE = "<script>alert(1)</script> & co"
# A frame has exactly the width that it is given. A headless window has a minimum.
PROBE = """<iframe width="{width}" height="800" srcdoc="{page}" onload="
const page = this.contentDocument, all = selector => [...page.querySelectorAll(selector)];
const box = element => element.getBoundingClientRect();
document.body.textContent = JSON.stringify({{
  overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  fetched: this.contentWindow.performance.getEntriesByType('resource').length,
  scripts: all('script').length,
  fractions: all('.formula mfrac').map(f => box(f.children[1]).top >= box(f.children[0]).bottom),
  formulas: all('article > .formula math').filter(m => box(m).height > 10).length,
  charts: all('svg').filter(chart => box(chart).width > 250 && chart.querySelector('circle')).length,
  deadLinks: all('a').filter(a => !page.getElementById(a.getAttribute('href').slice(1))).length,
  order: all('#verdicts, #errata, #entries').map(part => part.id),
}})"></iframe>"""


@pytest.fixture(scope="module")
def run():
    x = sp.Symbol(HOSTILE)
    failing = Entry(
        id="mine",
        claim=HOSTILE,
        domain={x: sp.S.Reals},
        expression=x,
        source=HOSTILE,
        steps=[HOSTILE],
        checks=[Published(HOSTILE, [({HOSTILE: 1}, "2")])],
    )
    chosen = [*entries("crossing_hazards.two_sided_", "random_walk.diffusion"), failing]
    results = verify(*chosen, seed=17)
    return results, report_page(chosen, results, 17, False)


def test_the_page_holds_the_verdicts_the_errata_and_the_run(run):
    _, page = run
    assert "3 verified, 1 erratum confirmed, 1 failed, 0 undecided" in page
    assert "should be 3.0230" in page[: page.index("<article")]
    assert "seed 17" in page and f"sympy {sp.__version__}" in page
    assert "the claimed order, −0.5" in page and "Wrong formulas</h4>" in page
    proofs = page[page.index('id="proved"') : page.index("<nav>")]
    assert "&lt;= 3/(8*z^2) for z in [1, oo)" in proofs and "for z in [10, oo)" in proofs
    assert all(
        f'<span class="badge {r.grade}">' in page.split(f'id="entry-{r.id}"')[1][:200] for r in run[0][:3]
    )
    assert "<script" not in page and not re.search("https?:|src=|url\\(", page)


@pytest.mark.skipif(BROWSER is None, reason="there is no Chromium")
@pytest.mark.parametrize("width", [360, 1280])
def test_a_browser_draws_it(run, tmp_path, width):
    results, page = run
    probe = tmp_path / "probe.html"
    probe.write_text('<meta charset="utf-8">' + PROBE.format(width=width, page=html.escape(page)), "utf-8")
    flags = (
        "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
        "--disable-sync"
    )
    command = [
        BROWSER,
        *flags.split(),
        "--disable-component-update",
        f"--user-data-dir={tmp_path / 'profile'}",
    ]
    command += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    drawn = subprocess.run(
        [*command, "--dump-dom", probe.as_uri()], capture_output=True, text=True, timeout=120
    )
    seen = json.loads(re.search(r"<body>(\{.*\})", drawn.stdout)[1])
    fractions = seen.pop("fractions")
    assert fractions and all(fractions)
    assert seen == {
        "overflow": 0,
        "fetched": 0,
        "scripts": 0,
        "formulas": len(results),
        "charts": sum(c.kind in ("export", "simulation", "order") for r in results for c in r.checks),
        "deadLinks": 0,
        "order": ["verdicts", "errata", "entries"],
    }


def test_brackets_keep_a_formula_unambiguous():
    a, b, k = sp.symbols("a b k")

    def text(expression):
        return re.sub("<[^>]*>|[\u2061\u2062]", "", mathml(expression))

    assert text(sp.Sum(a + k, (k, 1, b))) == "∑k=1b(a+k)"
    assert text(sp.Sum(k, (k, 1, b)) ** 2) == "(∑k=1bk)2"
    assert text(a - b * (a + k)) == "a−b(a+k)"
    assert text(sp.Mul(-1, a + b, evaluate=False)) in ("−(a+b)", "−a−b")
    assert text(sp.Integral(a + k, (k, 0, 1))).startswith("∫01(a+k)")
