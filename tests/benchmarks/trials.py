"""Designs with a futility bound, against rpact."""

from functools import partial

import numpy as np

from suprema import sequential
from suprema.derivations.references.sequential import trials

from .timing import timed, timed_in_r


def futility(looks, binding):
    """The error is that of the inflation factor, which depends on every bound."""
    t = np.arange(1, looks + 1) / looks
    spent = trials.obrien_fleming(t, 0.025), trials.obrien_fleming(t, 0.1)
    alone = sequential.spending_bounds(1, 0.025, sides=1, power=0.9).drift
    inflation = (trials.drift_with_power(t, *spent, binding) / alone) ** 2
    plan = {"sides": 1, "power": 0.9, "futility": "obrien-fleming", "binding": binding}
    theirs = f"""getDesignCharacteristics(getDesignGroupSequential(
        kMax = {looks}, alpha = 0.025 + nudge, beta = 0.1, typeOfDesign = "asOF", typeBetaSpending = "bsOF",
        bindingFutility = {str(binding).upper()}))$inflationFactor"""
    return (
        timed(lambda nudge: sequential.spending_bounds(t, 0.025 + nudge, **plan).inflation),
        timed_in_r("rpact", theirs, 5),
        lambda value: abs(np.ravel(value)[0] / inflation - 1),
    )


RACES = [
    ("five looks with futility, and their inflation", "rpact", 10, partial(futility, 5, False)),
    ("the same with binding futility", "rpact", 10, partial(futility, 5, True)),
]
