"""The examples of the README, the docs and the docstrings run, and print what they say."""

import doctest
import importlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
# A block after a comment such as <!-- file: formula.py --> is that file's text.
BLOCK = re.compile(r"^(?:<!-- file: (\S+) -->\n)?```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def run_python(text, namespace, name):
    examples = doctest.DocTestParser().get_doctest(text, {}, name, name, 0)
    examples.globs = namespace
    assert doctest.DocTestRunner(optionflags=FLAGS).run(examples, clear_globs=False).failed == 0


def run_console(text):
    """A command whose output is shown must print it. One whose output is not shown must succeed."""
    if not shutil.which("bash"):
        pytest.skip("the examples are for bash")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    for example in re.split(r"^\$ ", text.replace("\\\n", " "), flags=re.MULTILINE)[1:]:
        line, _, expected = example.partition("\n")
        done = subprocess.run(
            ["bash", "-o", "pipefail", "-c", line], capture_output=True, encoding="utf-8", env=environment
        )
        messages = re.sub(
            r"(?m)^\w.*: .* (left|so far)\n", "", done.stderr
        )  # progress depends on the machine
        printed = done.stdout + (messages if done.returncode else "")
        if expected.strip():
            assert doctest.OutputChecker().check_output(expected, printed, FLAGS), f"$ {line}\n{printed}"
        else:
            assert done.returncode == 0, f"$ {line}\n{printed}"


@pytest.mark.parametrize(
    "page", [p for p in PAGES if re.search("```(pycon|console)", p.read_text("utf-8"))], ids=lambda p: p.stem
)
def test_the_examples_of_a_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    namespace = {}
    for file, language, text in BLOCK.findall(page.read_text("utf-8")):
        if file:
            Path(file).write_text(text, encoding="utf-8")
        elif language == "pycon":
            run_python(text, namespace, page.name)
        elif language == "console":
            run_console(text)


def test_links_lead_to_files():
    for page in PAGES:
        for target in re.findall(r"\]\(([\w./-]+\.\w+)(?:#[\w-]*)?\)", page.read_text("utf-8")):
            assert (page.parent / target).is_file(), f"{page.name} links to {target}"


def modules_with_examples():
    for package, folder in (("suprema", ROOT / "src/suprema"), ("suprema.derivations", ROOT / "derivations")):
        for path in sorted(folder.rglob("*.py")):
            if re.search("^ *>>> ", path.read_text("utf-8"), re.MULTILINE):
                yield ".".join([package, *path.relative_to(folder).with_suffix("").parts]).removesuffix(
                    ".__init__"
                )


@pytest.mark.parametrize("name", list(modules_with_examples()))
def test_the_examples_of_docstrings(name):
    failed, attempted = doctest.testmod(importlib.import_module(name), optionflags=FLAGS)
    assert attempted > 0
    assert failed == 0
