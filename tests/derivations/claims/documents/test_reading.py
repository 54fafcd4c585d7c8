"""Files, macros and environments."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from suprema.derivations.claims.documents.auditing import survey

RIGHT, WRONG = "2 + 3 = 5", "2 + 3 = 6"


@pytest.mark.parametrize(
    "text",
    [
        f"$${RIGHT}$$",
        f"$a$$b$ \\[{RIGHT}\\]",
        *(
            f"\\begin{{{name}}}{RIGHT}\\end{{{name}}}"
            for name in ("equation*", "align", "gather*", "multline", "displaymath", "flalign")
        ),
        r"\begin{eqnarray} 2 + 3 & = & 5 \end{eqnarray}",
        r"\begin{alignat}{2} 2 + 3 &= 5 \end{alignat}",
        r"\begin{equation}\begin{split} 2 &+ 3 \\[2pt] ={}& 5 \end{split}\end{equation}",
        r"\begin{multline} 1 + 1 + \\ + 3 = 5 \tag{*} \end{multline}",
        r"\[ \boxed{2 + 3 = 5} \]",
        r"\def\be{\begin{equation}} \def\ee{\end{equation}} \be 2 + 3 = 5 \ee",
        r"\newenvironment{eq}{\begin{equation}}{\end{equation}} \begin{eq} 2 + 3 = 5 \end{eq}",
        r"\newcommand{\plus}[2][2]{#1 + #2} \[ \plus{3} = \plus[4]1 \]",
        r"\def\add(#1,#2){#1 + #2} \[ \add(2,3) = 5 \]",
        r"\def\a{2} \let\b\a \renewcommand\a{3} \[ \b + \a = 5 \]",
        r"\def\a{2} {\def\a{9}} \providecommand\a{7} \[ \a + 3 = 5 \]",
        r"\let\old\sin \renewcommand{\sin}[1]{\old(#1)} \[ \sin{0} + 5 = 5 \]",
        r"\DeclarePairedDelimiter\size{\lvert}{\rvert} \[ \size*{-2} + \size[\big]{3} = 5 \]",
        f"% \\[ {WRONG} \\]\n 5\\% \\[ 2 + % 1 +\n 3 = 5 \\]",
        f"\\iffalse \\ifx\\a\\b \\fi \\[{WRONG}\\] \\else \\[{RIGHT}\\] \\fi",
        f"\\newif\\ifdraft \\drafttrue \\ifdraft \\[{RIGHT}\\] \\else \\[{WRONG}\\] \\fi",
        f"\\begin{{verbatim}} \\[{WRONG}\\] \\end{{verbatim}} \\verb|$$| \\url{{a%b}} \\[{RIGHT}\\]",
        f"\\begin{{comment}} \\[{WRONG}\\] \\end{{comment}} \\[{RIGHT}\\] \\end{{document}} \\[{WRONG}\\]",
        f"\\newcommand{{\\hide}}[1]{{}} \\hide{{\\[{WRONG}\\]}} \\[{RIGHT}\\]",
    ],
)
def test_latex_as_it_is_written(verdicts, text):
    assert verdicts(text) == "proved"


def test_markdown(audited):
    text = f"""# It costs $5, or 10% of $50

For $x > 0$,

$$
\\sqrt{{x^2}}
+ x = 2x
$$

```
$$ {WRONG} $$
```
`$${WRONG}$$` <!-- $${WRONG}$$ -->

> $$
> {WRONG}
> $$

```math
{RIGHT}
```
"""
    findings = audited(text, "notes.md")
    assert [(x.line, x.verdict) for x in findings] == [(7, "proved"), (16, "refuted"), (20, "proved")]
    assert findings[0].assumed == ["x in (0, oo) (stated)"]


def test_included_files_keep_their_names_and_lines(audited, tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "own.sty").write_text(r"\newcommand{\two}{2}")
    (tmp_path / "parts" / "one.tex").write_text("\n\\[ \\two + 3 = 6 \\label{eq} \\]")
    text = "\\usepackage{amsmath,own}\n\\input parts/one \n\\include{gone}\n\\[ 1 + 1 = 2 \\]"
    found = [(x.file, x.line, x.verdict) for x in audited(text)]
    assert found == [("parts/one.tex", 2, "refuted"), ("paper.tex", 3, "skipped"), ("paper.tex", 4, "proved")]
    for only in ("eq", "parts/one.tex:2"):
        assert [x.source for x in audited(text, only=only)] == [r"\two + 3 = 6"]
    assert [x.verdict for x in audited(text, only=[4])] == ["proved"]
    with pytest.raises(ValueError, match="no display has the label or the line 2"):
        audited(text, only=[2])


@pytest.mark.parametrize("name", ["../secret", "{}/secret.tex", "link"])
def test_an_include_outside_the_folder_is_refused(audited, tmp_path, name):
    (tmp_path / "secret.tex").write_text(f"\\[{RIGHT}\\]")
    (tmp_path / "paper").mkdir()
    (tmp_path / "paper" / "link.tex").symlink_to(tmp_path / "secret.tex")
    with pytest.raises(ValueError, match=r"main\.tex:1: .* is outside the paper's folder"):
        audited(f"\\input{{{name.format(tmp_path)}}}", "paper/main.tex")


def test_a_file_that_includes_itself_is_refused(audited):
    with pytest.raises(ValueError, match="includes itself"):
        audited(r"\input{paper}")


@pytest.mark.parametrize("macro", [r"\def\a{\a}", r"\def\a{\a\a}", r"\def\b#1{\b{#1#1}} \def\a{\b{1}}"])
def test_a_macro_has_a_limit(audited, macro):
    first, second = audited(f"{macro} \\[ \\a = 1 \\] \\[{RIGHT}\\]")
    assert (first.verdict, first.reason) == ("skipped", "a macro in it expands past the limit")
    assert second.verdict == "proved"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_as_windows_saves_it(tmp_path, encoding):
    (tmp_path / "paper.tex").write_bytes(f"Poincaré has\r\n\r\n\\[{RIGHT}\\]\r\n".encode(encoding))
    (entry,) = survey(tmp_path / "paper.tex")
    assert entry.token.line == 3
    assert entry.made


def test_a_display_has_a_limit(audited):
    (finding,) = audited("\\[ 1 \\]" + "\\[ = 1 \\]" * 300)
    assert finding.verdict == "skipped"
    assert "over the limit of 500" in finding.reason


def test_a_stray_nul_does_not_hide_the_text(tmp_path):
    for blank in ("", " "):  # with an even number of bytes it could be UTF-16
        (tmp_path / "paper.tex").write_text(f"So\0 \\[{WRONG}\\]{blank}")
        with pytest.raises(ValueError, match="is not text"):
            survey(tmp_path / "paper.tex")


_PIECES = r"""\[ \] $ $$ { } ( ) [ ] & \\ = < \le \sim \to := + - , . ^ _ ' | x n f a_n f(x) 1 0 2.5 \infty
\frac \sum \int dx \lim \cdots \quad \text{for} \text Let where \begin{align} \end{align}
\begin{cases} \end{cases} \def \a #1 \label \left \right \iffalse \fi \par \stackrel \in \begin{array}
\newcommand \let \section \approx O"""


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.lists(st.sampled_from(_PIECES.split()), max_size=25), st.sampled_from(["paper.tex", "notes.md"]))
def test_no_text_breaks_the_reader(tmp_path_factory, pieces, name):
    path = tmp_path_factory.getbasetemp() / name
    path.write_text(f"$${' '.join(pieces)}$$", encoding="utf-8")
    assert all(entry.made or entry.reason for entry in survey(path))


def test_a_directive_of_myst_holds_text_and_a_cell_holds_code(audited):
    text = "````{prf:theorem} Sums\nSo\n```{math}\n:label: five\n2 + 3 = 5\n```\n$$1 + 1 = 2$$\n````\n"
    text += "```{code-cell}\n$$1 + 1 = 3$$\n```\n"
    assert [(x.line, x.verdict) for x in audited(text, "notes.md")] == [(5, "proved"), (7, "proved")]
