"""Tables 1–4 of Siegmund (1985), with the exact values beside his approximations."""

from collections.abc import Iterator
from typing import Any

from suprema import sequential
from suprema.derivations.expressions.precise import value_at
from suprema.derivations.formulas.sequential import repeated_significance as formulas
from suprema.derivations.references.sequential import printed as paper

from .markdown import table

_TESTS = {
    "Table 1": (paper.TABLE_1, ".049"),
    "Table 2": (paper.TABLE_2, ""),
    "Table 3": (paper.TABLE_3, ".0503"),
    "Table 4, the Beta-blocker Heart Attack Trial": (paper.TABLE_4, ".05"),
}


def tables() -> Iterator[str]:
    yield "# Siegmund's tables of the repeated significance test"
    yield (
        "Tables 1–4 of Siegmund (1985): the power as printed, by his approximations (2.20) and (2.21), "
        "and exactly. The row with no drift is the level. His expected sample sizes come from a formula "
        "that the paper does not give, so only the exact ones are here. "
        "Table 2's c is illegible in our copy; 2.05 fits its powers."
    )
    for title, (test, level) in _TESTS.items():
        yield f"## {title}"
        yield ", ".join(f"{name} = {value}" for name, value in test.items()) + "."
        printed = {0.0: level} | {p["mu"]: text for p, text in paper.POWERS if test.items() <= p.items()}
        yield table(
            ("drift", "printed", "approximation", "exact", "expected sample size"),
            (_row(test, drift, text) for drift, text in sorted(printed.items())),
        )


def _row(test: dict[str, Any], drift: float, printed: str) -> tuple[str, ...]:
    design = sequential.repeated_significance_bounds(**test)
    power = formulas.with_the_last_look(formulas.power.expression)
    formula = power if drift else formulas.under_the_null(formulas.level.expression)
    approximation = float(value_at(formula, test | {"mu": drift}))
    size = design.crossing(drift).expected_information
    return f"{drift:g}", printed, f"{approximation:.4f}", f"{design.power(drift):.4f}", f"{size:.2f}"
