import subprocess
import sys

import pytest

from suprema import derivations
from suprema.cli import listing


def test_what_is_kept_is_what_the_entries_say():
    """`suprema export` renews it."""
    chosen = ("kolmogorov.limit", "boundary", "kolmogorov")
    expected = [(entry.id, entry.standing, entry.claim) for entry in derivations.entries(*chosen)]
    assert listing.listings(chosen) == expected


@pytest.mark.parametrize("line", ["list", "show boundary.daniels"])
def test_our_entries_need_no_sympy(line):
    code = "import sys; from suprema.cli.main import run; "
    code += f"sys.exit(run({line.split()}) or 'sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True).returncode == 0
