"""`suprema bound`."""

import json

LOGISTIC = "'Phi(x) - 1/(1 + exp(-1.702*x)) for x in [-10, 10]'"


def test_json_has_decimal_strings_around_the_extremes(cli):
    result = cli(f"bound {LOGISTIC} --json")
    found = json.loads(result.out)
    assert (result.status, found["format"]) == (0, 1)
    assert [end[:10] for end in found["maximum"]] == ["0.00948632"] * 2
    assert [end[:11] for end in found["minimum"]] == ["-0.00948632"] * 2


def test_an_expression_may_begin_with_a_minus_or_be_latex(cli):
    assert "minimum in [-4, -4]  at x = 2" in cli("bound '-x^2 for x in [1, 2]'").out
    assert "maximum in [0.5, 0.5]" in cli(r"bound --latex '\frac{1}{x}, 2 \le x \le 4'").out


def test_without_time_the_enclosures_are_wide_and_say_so(cli):
    result = cli(f"bound {LOGISTIC} --json --timeout 1e-9")
    low, high = map(float, json.loads(result.out)["maximum"])
    assert low < 0.009486 < high
    assert (result.status, "wider" in result.err) == (1, True)


def test_a_fault_gets_one_line(cli):
    result = cli("bound 'x + y for x in [0, 1]'")
    assert (result.status, result.out, result.err.count("\n")) == (2, "", 1)
    assert "y is no constant" in result.err
