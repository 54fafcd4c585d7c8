"""What the entries prove is a claim that anyone can check again."""

import pytest

from suprema.derivations import entry
from suprema.derivations.checks.kinds.claim import Claim
from tests.derivations.claims.engine import decided

FIVE_RESULTS = [
    "crossing_hazards.one_sided",
    "crossing_hazards.two_sided",
    "crossing_hazards.two_sided_leading",
    "kolmogorov.limit",
    "kolmogorov.corrected",
    "kolmogorov.expansion",
    "overshoot.nu_exponential",
    "random_walk.corrected",
    "ornstein_uhlenbeck.one_sided",
    "ornstein_uhlenbeck.two_sided",
    "standardized_bridge.siegmund",
]


@pytest.mark.parametrize("id", FIVE_RESULTS)
def test_the_claims_of_the_five_results_are_proved_and_stand_alone(id):
    ours = entry(id)
    found = [check.proves(ours) for check in ours.checks if isinstance(check, Claim) and not check.thorough]
    assert found and all(found)
    assert [line for lines in found for line in lines if decided(line).verdict != "proved"] == []


@pytest.mark.parametrize(
    "text",
    [
        "formula <= 0.99 for z in [0.1, 1]",
        "Kuiper(5).sf(z) <= formula for z in [0.3, 0.4]",
    ],
    ids=["refuted", "supported"],
)
def test_only_a_proof_is_listed(text):
    assert Claim("", text).proves(entry("crossing_hazards.one_sided")) == []
