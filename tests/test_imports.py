import subprocess
import sys

import pytest

import suprema

EVERY_LAW = """
import sys
from suprema import laws, sequential
for law in (
    laws.CrossingHazards(), laws.Kolmogorov(50), laws.Kolmogorov(10**5, sides=1),
    laws.OrnsteinUhlenbeckMax(1), laws.StandardizedBridgeMax(0.1, 0.9, df=2),
    laws.Smirnov(20, 31), laws.Dunnett(3, 9), laws.CorrelatedMax([[2, 1], [1, 2]]),
    laws.BrownianMax(1), laws.RandomWalkMax(5), laws.ChangePointMax(9),
    laws.RepeatedSignificance(5), laws.EpidemicMax(9, 1), laws.ChangePointError(1),
):
    law.sf(law.isf(0.05))
law.logpdf(1), law.mean(), law.rvs(10**4), law.compile().sf(1)
laws.nu(1), sequential.spending_bounds([0.5, 1])
print(*sys.modules)
"""


def test_evaluating_a_law_loads_nothing_heavy():
    loaded = subprocess.run(
        [sys.executable, "-c", EVERY_LAW], capture_output=True, text=True, check=True
    ).stdout
    heavy = {"sympy", "mpmath", "matplotlib", "scipy.stats", "suprema.derivations", "joblib", "click"}
    assert heavy & set(loaded.split()) == set()


@pytest.mark.parametrize(
    "module", [suprema, suprema.laws, suprema.sequential], ids=lambda module: module.__name__
)
def test_every_public_name_imports_and_is_documented(module):
    assert [name for name in module.__all__ if not getattr(module, name).__doc__] == []
