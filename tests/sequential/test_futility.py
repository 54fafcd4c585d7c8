"""Futility, looks that move, and interim inference. The catalogue holds their values to 1e-10."""

import copy
import math
import pickle

import numpy as np
import pytest
from scipy.special import ndtr

from suprema.derivations.references.sequential.recursion import stops
from suprema.sequential import classical_bounds, repeated_significance_bounds, spending_bounds

PLAN = {"alpha": 0.025, "sides": 1, "power": 0.9, "futility": "obrien-fleming"}


@pytest.mark.parametrize("binding", [False, True])
@pytest.mark.parametrize(
    ("information", "options"),
    [
        (1, {}),
        (20, {}),
        ([0.02, 0.5, 0.502, 1.1], {"spending": "pocock"}),
        ([0.3, 0.6, 0.8], {"final": True, "futility": "pocock", "power": 0.6}),
        (4, {"alpha": 1e-9, "power": 0.999999}),
        (3, {"futility": "hwang-shih-decani", "futility_parameter": 20}),
        (4, {"futility": lambda t, beta: beta * (t > 0.6) * t, "spending": lambda t: 0.025 * (t > 0.3) * t}),
    ],
)
def test_level_and_power_by_the_plain_recursion(information, options, binding):
    plan = PLAN | options
    design = spending_bounds(information, binding=binding, **plan)
    null = stops(design.information, design.bounds, design.lower if binding else -math.inf)
    planned = stops(design.information, design.bounds, design.lower, design.drift)
    assert null.upper.sum() == pytest.approx(plan["alpha"], rel=1e-10)
    assert planned.lower.sum() == pytest.approx(1 - plan["power"], rel=1e-10)
    np.testing.assert_allclose(planned.lower.cumsum(), design.beta_spent, rtol=1e-10)
    assert design.lower[-1] == design.bounds[-1] and (design.lower < design.bounds)[:-1].all()
    assert design.inflation > 1 or (design.looks, design.inflation) == (1, pytest.approx(1))


def test_a_bound_that_does_not_bind_enters_neither_the_level_nor_the_analysis():
    design, alone = spending_bounds(3, **PLAN), spending_bounds(3, 0.025, sides=1)
    assert design.bounds.tolist() == alone.bounds.tolist() and design.alpha == 0.025 > design.power(0)
    for look, z in (2, 2.9), (3, 2.1), (3, -1.0):
        assert design.after_stopping(z, look=look) == alone.after_stopping(z, look=look)
    assert design.after_stopping(-2, look=1).pvalue == pytest.approx(ndtr(2))
    with pytest.raises(ValueError, match="the trial goes on"):
        design.after_stopping(1.5, look=2)


@pytest.mark.parametrize("binding", [False, True])
def test_the_last_bound_has_the_level_as_its_pvalue(binding):
    design = spending_bounds(3, binding=binding, **PLAN)
    assert design.after_stopping(design.bounds[-1]).pvalue == pytest.approx(0.025, rel=1e-10)


@pytest.mark.parametrize("binding", [False, True])
def test_a_later_look_changes_no_earlier_bound(binding):
    plan = spending_bounds(3, binding=binding, **PLAN)
    np.testing.assert_allclose(plan.with_looks(plan.information).lower, plan.lower, rtol=1e-12)
    first, second = plan.with_looks([0.4]), plan.with_looks([0.4, 0.5, 0.8])
    assert first.information.tolist() == [0.4, 2 / 3, 1] and second.information.tolist() == [0.4, 0.5, 0.8, 1]
    assert (first.bounds[0], first.lower[0], first.drift) == (second.bounds[0], second.lower[0], plan.drift)
    assert plan.with_looks([0.7]).information.tolist() == [0.7, 1]
    for ended in plan.with_looks([0.4, 1.05]), plan.with_looks([0.4, 0.9], final=True):
        assert (ended.looks, ended.alpha, ended.lower[-1]) == (2, 0.025, ended.bounds[-1])


@pytest.mark.parametrize("sides", [1, 2])
def test_inflation_is_over_a_single_look(sides):
    assert spending_bounds([1], sides=sides, power=0.6).inflation == pytest.approx(1, abs=1e-13)
    # As rpact 3.3.4 gives it.
    design = spending_bounds([0.5, 0.75, 1], 0.025 * sides, sides=sides, power=0.8)
    assert design.inflation == pytest.approx(1.019632, abs=1e-5)
    assert spending_bounds(3).inflation is None


DESIGNS = [
    lambda: spending_bounds(3, **PLAN),
    lambda: spending_bounds([0.2, 0.5, 0.9], spending="pocock"),
    lambda: spending_bounds(3, spending=lambda t: 0.05 * t * t),
    lambda: spending_bounds(3, spending=lambda t, alpha: alpha * t * t),
    lambda: classical_bounds(3, shape="haybittle-peto"),
    lambda: repeated_significance_bounds(4, m0=2, c=2.1),
]


@pytest.mark.parametrize("make", DESIGNS)
def test_on_the_bound_the_repeated_pvalue_is_the_level_and_the_interval_ends_at_0(make):
    design = make()
    seen = design.at_look(design.bounds[1], look=2)
    assert (seen.decision, seen.low, seen.confidence) == ("reject", 0, pytest.approx(0.95))
    assert seen.repeated_pvalue == pytest.approx(0.025 * design.sides, rel=1e-10)
    pvalues = [design.at_look(z, look=2).repeated_pvalue for z in (0, 1, 3, 9, 30, 1000)]
    assert pvalues == sorted(pvalues, reverse=True) and pvalues[0] > 0.5 and pvalues[-1] < 1e-299


def test_conditional_power_averages_to_the_power():
    design = spending_bounds(3, binding=True, **PLAN)
    mean, low, high = design.drift / math.sqrt(3), design.lower[0], design.bounds[0]
    nodes, weights = np.polynomial.legendre.leggauss(30)
    z = low + (high - low) * (nodes + 1) / 2
    powers = [design.at_look(each, look=1).conditional_power for each in z]
    inside = (high - low) / 2 * weights * np.exp(-((z - mean) ** 2) / 2) / math.sqrt(2 * math.pi) @ powers
    assert inside + ndtr(mean - high) == pytest.approx(0.9, rel=1e-10)


def test_decisions():
    advisory, binding = (spending_bounds(3, binding=b, **PLAN) for b in (False, True))
    looks = [(1, 0), (1, -3), (1, 5), (3, 1.5), (3, 2.5)]
    seen = [binding.at_look(z, look=look) for look, z in looks]
    assert [each.decision for each in seen] == ["continue", "futility", "reject", "accept", "reject"]
    assert [each.conditional_power for each in seen[1:]] == [0, 1, None, None]
    assert advisory.at_look(-3, look=1).conditional_power > 0
    running = spending_bounds([0.3, 0.6])
    assert running.at_look(1, look=2).decision == "continue"
    assert running.at_look(1, look=1, drift=3).conditional_power is None


def test_power_takes_an_array():
    design = spending_bounds(3, **PLAN)
    assert design.power([[0], [2]]).tolist() == [[design.power(0)], [design.power(2)]]
    assert type(design.power(np.float64(1))) is float and design.power([]).shape == (0,)


def test_a_design_with_a_lambda_can_still_be_saved():
    design = spending_bounds(3, spending=lambda t: 0.05 * t)
    assert copy.deepcopy(design).at_look(2, look=2) == design.at_look(2, look=2)
    saved = pickle.loads(pickle.dumps(design))
    assert saved.power(2) == design.power(2)
    with pytest.raises(ValueError, match="could not be pickled"):
        saved.at_look(2, look=2)


def test_the_plot_has_the_bounds_the_path_and_the_power(tmp_path):
    design = spending_bounds([0.01, 0.5, 1], **PLAN)
    above, below = design.plot(tmp_path / "design.png", z=[0.3, 1.4]).axes
    lines = {
        line.get_label(): line.get_ydata().tolist() for line in above.lines if line.get_label()[0] != "_"
    }
    assert lines == {
        "reject": design.bounds.tolist(),
        "futility, not binding": design.lower.tolist(),
        "the trial so far": [0, 0.3, 1.4],
    }
    assert above.get_ylim()[1] < 7 < design.bounds[0]
    drifts, powers = below.lines[0].get_data()
    assert powers[20] == design.power(drifts[20]) and (tmp_path / "design.png").exists()


@pytest.mark.parametrize(
    ("information", "options", "cause"),
    [
        (3, {"power": 0.02}, "power must be above the level of the test, 0.025"),
        (3, {"power": None}, "needs power"),
        (3, {"sides": 2}, "one-sided"),
        (3, {"futility": None, "binding": True}, "needs futility"),
        (3, {"binding": "no"}, "True or False"),
        (3, {"futility": "power"}, "needs a futility_parameter"),
        (3, {"futility": [0, 1]}, "futility must be a callable or one of"),
        (3, {"futility": lambda t: t}, "futility function overspends"),
        (3, {"futility": lambda t, beta: beta * min(1, 2 * t)}, "would cross at look 2 of 3"),
        (3, {"futility": lambda t, beta: beta, "binding": True}, "would cross at look 1 of 3"),
        (3, {"spending": lambda t, alpha: alpha * min(1, 2 * t)}, "all of alpha is spent by look 2"),
        ([0.3, 0.6], {}, "needs the whole plan"),
        ([0.5, 1, 1.2], {}, "meet at look 2"),
        (1001, {}, "the limit is 1,000"),
    ],
)
def test_a_bad_plan_names_its_cause(information, options, cause):
    with pytest.raises(ValueError, match=cause):
        spending_bounds(information, **PLAN | options)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: spending_bounds(9, **PLAN).with_looks([0.999]), "would cross at look 1 .* final"),
        (lambda: classical_bounds(3).with_looks([0.4]), "spending function"),
        (lambda: spending_bounds(3).at_look(1, look=4), "look"),
        (lambda: spending_bounds(3).plot(z=[1, 2, 3, 4]), "there are 3 looks"),
        (lambda: spending_bounds(3).power([1, math.nan]), "drift"),
    ],
)
def test_a_bad_question_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
