"""The checks of the code that users run, for the entries of `repeated_significance`."""

from ...checks import Export
from .repeated_significance import plain, siegmunds, under_the_null, with_the_last_look

CHECKS = {
    "repeated_significance.power": (
        Export(
            "RepeatedSignificance, method siegmund, with a drift",
            siegmunds,
            plain(b=[0.5, 2.9, 30.0], m=[4, 10**6], m0=[1], mu=[0.001, 0.004]),
            of=with_the_last_look,
        ),
    ),
    "repeated_significance.level": (
        Export(
            "RepeatedSignificance, method siegmund, no drift",
            siegmunds,
            plain(b=[2.9], m=[10**4], m0=[1]),
            deeper=plain(b=[0.5, 30.0], m=[5, 10**6], m0=[2]),
            of=under_the_null,
        ),
    ),
}
