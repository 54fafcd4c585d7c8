"""`suprema audit`."""

import json

import pytest

PAPER = r"""\newcommand{\e}{\mathrm{e}}
As $x \to 0$, \[ \e^x = 1 + x + O(x^2) \label{good} \] and
\[ \e^{-x} = 1 - x + \frac{x^2}{3} + O(x^3) . \label{<b>bad} \]
Also \[ Q(x) + 1 > \mathbf{<script>alert(1)</script>} \href{javascript:alert(1)}{x} . \]
"""


@pytest.fixture(autouse=True)
def paper(tmp_path):
    (tmp_path / "paper.tex").write_text(PAPER)


def test_the_refuted_come_first_with_their_corrections(cli):
    done = cli("audit paper.tex --timeout 1e5")
    lines = done.out.splitlines()
    assert done.status == 1
    assert lines[0].startswith("paper.tex:3: refuted")
    assert r"  corrected: \e^{-x} = 1 - x + \frac{x^2}{2} + O(x^3)" in lines
    assert lines[-2:] == [
        "1 refuted, 1 proved, 1 skipped",
        "with --notation, let Q(x) = ... would unlock 1 formula",
    ]


def test_json_of_one_display(cli):
    done = cli("audit paper.tex --json --only good --timeout 1e5")
    printed = json.loads(done.out)
    (result,) = printed["results"]
    assert (done.status, printed["format"]) == (0, 1)
    assert {
        name: result[name] for name in ("file", "line", "label", "source", "claim", "assumed", "method")
    } == {
        "file": "paper.tex",
        "line": 2,
        "label": "good",
        "source": r"\e^x = 1 + x + O(x^2)",
        "claim": "E^x = 1 + x + O(x^2) as x -> 0",
        "assumed": ["x -> 0 (stated)"],
        "method": "series",
    }


def test_the_page_is_typeset_and_keeps_text_as_text(cli, tmp_path):
    cli("audit paper.tex --report page.html --timeout 1e5")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert page.count("<math") == 4
    assert "&lt;script&gt;" in page
    assert not any(text in page for text in ("<script", "<b>bad", 'href="javascript', "http"))


def test_links_are_decided_on_several_cores_in_their_order(cli, tmp_path):
    (tmp_path / "sums.md").write_text("\n\n".join(f"$$ {k} + 1 = {k + 1 + (k == 7)} $$" for k in range(10)))
    results = json.loads(cli("audit sums.md --json --jobs 2 --timeout 1e5").out)["results"]
    assert [result["verdict"] for result in results] == ["proved"] * 7 + ["refuted"] + ["proved"] * 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("gone.tex", "No such file"),
        ("main.tex --report paper.tex", "would overwrite"),
        ("paper.tex --notation main.tex", "main.tex, line 1"),
        ("paper.tex --timeout 0", "positive number"),
        ("paper.pdf", "is not text"),
    ],
)
def test_bad_input_is_refused(cli, tmp_path, line, message):
    (tmp_path / "main.tex").write_text(r"\input{paper}")
    (tmp_path / "paper.pdf").write_bytes(b"%PDF-1.5\n")
    done = cli(f"audit {line}")
    assert (done.status, done.out) == (2, "")
    assert message in done.err
    assert (tmp_path / "paper.tex").read_text() == PAPER
