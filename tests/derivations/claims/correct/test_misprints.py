import pytest

from suprema.derivations.claims.correct.misprints import variants
from suprema.derivations.claims.syntax.tree import text
from tests.derivations.claims.engine import tree


@pytest.mark.parametrize(
    ("printed", "meant"),
    [
        ("1 + x/2", "1 - x/2"),
        ("exp(x^2/2)", "exp(-x^2/2)"),
        ("x^3/6", "x^2/6"),
        ("sqrt(pi*x)", "sqrt(2*pi*x)"),
        ("sin(x)/x", "sin(x)/sqrt(x)"),
        ("2*sin(x)", "sin(x)"),
        ("sum(x^k, k, 1, oo)", "sum(x^k, k, 0, oo)"),
        ("erf(x)", "erfc(x)"),
    ],
)
def test_common_misprints_are_undone(printed, meant):
    assert tree(meant) in variants(tree(printed))


def test_variants_are_new_and_can_be_read():
    original = tree("sum(hyper([1], [k], -x)/k!, k, 1, oo) - ellipe(x, 1/2)")
    found = list(variants(original))
    assert len({original, *found}) == len(found) + 1
    assert all(tree(text(variant)) == variant for variant in found)
