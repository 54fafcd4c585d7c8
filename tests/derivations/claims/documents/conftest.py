import pytest

from suprema.derivations import audit


@pytest.fixture
def audited(tmp_path):
    """The findings on a text, with no time limit that could matter."""

    def run(text, name="paper.tex", notation=None, **settings):
        (tmp_path / name).write_text(text, encoding="utf-8")
        if notation:
            settings["notation"] = tmp_path / "notation.txt"
            settings["notation"].write_text(notation, encoding="utf-8")
        return audit(tmp_path / name, timeout=1e5, jobs=1, **settings)

    return run


@pytest.fixture
def verdicts(audited):
    return lambda *text, **settings: " ".join(finding.verdict for finding in audited(*text, **settings))
