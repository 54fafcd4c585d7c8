"""`suprema expand` with a tolerance."""

import json
import runpy
import subprocess
import sys

import pytest
from scipy import special

TRIGAMMA = "expand 'psi(1, x) as x -> oo'"


def test_the_threshold_with_and_without_rounding(cli, tmp_path):
    assert json.loads(cli(f"{TRIGAMMA} --json").out)["valid_from"] is None
    command = f"{TRIGAMMA} --terms 9 --tolerance 1e-15"
    assert json.loads(cli(f"{command} --json").out)["valid_from"] == 9.7086
    printed = json.loads(cli(f"{command} --json --output psi.py --name trigamma").out)
    assert printed["truncation_from"] == 9.7086 < printed["valid_from"] < 10
    assert f"{printed['valid_from']} <= x" in (tmp_path / "psi.py").read_text()
    assert runpy.run_path("psi.py")["trigamma"](12) == pytest.approx(
        special.polygamma(1, 12), rel=1e-15, abs=0
    )


@pytest.mark.parametrize(("start", "terms"), [(9.71, 9), (9.7, 10), (10**15, 1)])
def test_a_start_and_a_tolerance_give_the_fewest_terms(cli, start, terms):
    assert f"proved, with {terms} term" in cli(f"{TRIGAMMA} --from {start} --tolerance 1e-15").out


def test_code_without_a_tolerance_gets_the_best_power_of_ten(cli):
    printed = json.loads(cli(f"{TRIGAMMA} --terms 3 --from 10 --output f.c --json").out)
    assert printed["tolerance"] == 1e-5 and printed["valid_from"] < 10  # the next term is 1/(30·10⁴) of it


@pytest.mark.parametrize(
    ("command", "message"),
    [
        (f"{TRIGAMMA} --tolerance 0", "between 0 and 1"),
        (f"{TRIGAMMA} --tolerance nan", "between 0 and 1"),
        (f"{TRIGAMMA} --tolerance 1e-15 --terms 9 --from 9", "only for x >= 9.7086"),
        (f"{TRIGAMMA} --tolerance 1e-15 --from -3", "on the way to the limit"),
        (f"{TRIGAMMA} --tolerance 1e-16 --output f.c", "rounding alone"),
        (f"{TRIGAMMA} --output f.txt", "must end in"),
        (f"{TRIGAMMA} --output f.c --name log", "try log_"),
        (f"{TRIGAMMA} --name f", "--output"),
        ("expand 'erfc(x) as x -> oo' --terms 2 --tolerance 1e-12 --output f.c", "underflow"),
        ("expand 'erfc(x) as x -> oo' --terms 9 --tolerance 1e-9 --from 30 --output f.c", "not from 30"),
        ("expand 'besselj(0, x) as x -> oo' --tolerance 1e-3", "a zero has no relative error"),
        ("expand 'besselk(a, x) as x -> oo for a in [0, 1]' --tolerance 1e-3", "for a = 1/3"),
        ("expand '1/(1 - x)^2 as x -> 0' --tolerance 1e-3 --from 2", "no number of terms"),
    ],
)
def test_what_cannot_be_guaranteed_is_refused(cli, tmp_path, command, message):
    done = cli(command)
    assert done.status == 2 and message in done.err and not list(tmp_path.iterdir())


def test_a_plain_expansion_loads_neither_sympy_nor_numpy():
    script = (
        "import sys; from suprema.cli.commands.expand import command; "
        "command(['1/(1 + x) as x -> oo', '--json'], standalone_mode=False); print(*sys.modules)"
    )
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "valid_from" in loaded and not {"sympy", "numpy"} & set(loaded.split())
