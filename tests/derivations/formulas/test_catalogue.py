"""Our own entries: they pass, and their kernels are fresh."""

import importlib
import pkgutil
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import suprema
from suprema import derivations
from suprema.derivations import formulas
from suprema.derivations.checks.catalogue import topic as topic_of
from suprema.derivations.checks.catalogue import topics
from suprema.derivations.export.kernels import generated_files, stale
from suprema.derivations.rendering.mathml import mathml

IN_DOUBLES = {
    "boundary.daniels",
    "boundary.mixture",
    "epidemic.run_length_transform",
    "random_walk.corrected",
}


@pytest.mark.parametrize("topic", topics())
def test_every_entry_is_verified_or_refuted(topic):
    results = derivations.verify(f"{topic}.")
    assert [result.id for result in results] == [entry.id for entry in derivations.entries(f"{topic}.")]
    assert [(r.id, c.title, c.summary) for r in results for c in r.checks if c.outcome != "passed"] == []
    assert all(result.ok for result in results)


def test_each_entry_is_complete():
    for entry in derivations.entries():
        assert entry.source and (entry.steps or entry.correction), entry.id
        assert entry.comparisons or entry.standing != "approximation", entry.id
        assert entry.correction or entry.standing != "misprint", entry.id
        # A printed number, an inequality or a reference in doubles has fewer digits.
        if entry.standing not in ("misprint", "bound") and entry.id not in IN_DOUBLES:
            assert all(check.digits >= 30 for check in entry.checks if check.kind == "precision"), entry.id
        # So that the verdict and the grade do not depend on the machine's speed.
        assert all(check.more is not None for check in entry.checks if check.kind == "order"), entry.id
        assert not mathml(entry.expression).startswith('<math display="inline"><mtext>'), entry.id


def test_the_checks_of_the_runtime_are_beside_the_formulas_and_reach_their_entries():
    files = pkgutil.walk_packages(formulas.__path__, f"{formulas.__name__}.")
    listed = [getattr(importlib.import_module(file.name), "CHECKS", {}) for file in files]
    for entry in derivations.entries():
        if topic_of(entry) != "law":  # whose files hold nothing else
            beside = [check for checks in listed for check in checks.get(entry.id, ())]
            assert [check for check in entry.checks if check.kind in ("export", "runtime")] == beside, (
                entry.id
            )


def test_the_kernels_are_fresh():
    assert stale(generated_files()) == [], "run suprema export"


def test_the_exporter_restores_missing_and_broken_kernels(tmp_path):
    package = Path(suprema.__file__).parent
    copy = shutil.copytree(
        package, tmp_path / "suprema", ignore=shutil.ignore_patterns("_generated", "derivations")
    )
    shutil.copytree(Path(derivations.__file__).parent, copy / "derivations")

    def export(*options):
        return subprocess.run([sys.executable, "-m", "suprema", "export", *options], cwd=tmp_path).returncode

    def kernels(root):
        return {path.name: path.read_text("utf-8") for path in (root / "_generated").glob("*.py")}

    assert export() == 0
    assert kernels(copy) == kernels(package)
    (copy / "_generated/crossing_hazards.py").write_text("def broken(")
    assert export("--check", "crossing_hazards") == 1
    assert export("crossing_hazards") == 0
    assert kernels(copy) == kernels(package)
