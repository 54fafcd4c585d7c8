"""Functions in terms of others, for whichever arithmetic has no rule of its own for them."""

import ast

from ..tree import CONSTANTS, Node, number

_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "^"}

#: By head and number of arguments: the names of the arguments, and the formula in them.
Formulas = dict[tuple[str, int], tuple[tuple[str, ...], Node]]


def formulas(lines: str) -> Formulas:
    """Read our own lines of the form `f(x) = ...`."""
    table = {}
    for line in lines.strip().splitlines():
        call, formula = (_tree(ast.parse(side.strip(), mode="eval").body) for side in line.split("="))
        table[call.head, len(call.args)] = tuple(argument.value for argument in call.args), formula
    return table


def _tree(code: ast.expr) -> Node:
    match code:
        case ast.Constant(int(value)):
            return number(value)
        case ast.Name(name):
            return Node("constant" if name in CONSTANTS else "symbol", value=name)
        case ast.UnaryOp(ast.USub(), operand):
            return Node("neg", (_tree(operand),))
        case ast.BinOp(left, operator, right):
            return Node(_OPERATORS[type(operator)], (_tree(left), _tree(right)))
        case ast.Call(ast.Name(name), arguments):
            return Node(name, tuple(map(_tree, arguments)))
        case ast.List(items):
            return Node("list", tuple(map(_tree, items)))
    raise SyntaxError(ast.unparse(code))


DEFINITIONS = formulas("""
    sqrt(x) = x**(1/2)
    cbrt(x) = x**(1/3)
    root(x, n) = x**(1/n)
    hypot(x, y) = sqrt(x**2 + y**2)
    frac(x) = x - floor(x)
    expm1(x) = exp(x) - 1
    log1p(x) = log(1 + x)
    log10(x) = log(x)/log(10)
    log(x, b) = log(x)/log(b)
    tan(x) = sin(x)/cos(x)
    cot(x) = cos(x)/sin(x)
    sec(x) = 1/cos(x)
    csc(x) = 1/sin(x)
    sinc(x) = hyp0f1(3/2, -x**2/4)
    sinpi(x) = sin(pi*x)
    cospi(x) = cos(pi*x)
    acot(x) = atan(1/x)
    asec(x) = acos(1/x)
    acsc(x) = asin(1/x)
    atan2(y, x) = 2*atan(y/(hypot(x, y) + x))
    sinh(x) = (exp(x) - exp(-x))/2
    cosh(x) = (exp(x) + exp(-x))/2
    tanh(x) = 1 - 2/(exp(2*x) + 1)
    coth(x) = 1/tanh(x)
    sech(x) = 1/cosh(x)
    csch(x) = 1/sinh(x)
    asinh(x) = log(x + sqrt(x**2 + 1))
    acosh(x) = log(x + sqrt(x - 1)*sqrt(x + 1))
    atanh(x) = (log(1 + x) - log(1 - x))/2
    acoth(x) = atanh(1/x)
    asech(x) = acosh(1/x)
    acsch(x) = asinh(1/x)
    rgamma(x) = 1/gamma(x)
    factorial(x) = gamma(x + 1)
    fac2(x) = 2**(x/2)*(pi/2)**((cospi(x) - 1)/4)*gamma(x/2 + 1)
    binomial(n, k) = gamma(n + 1)*rgamma(k + 1)*rgamma(n - k + 1)
    rf(x, n) = gamma(x + n)*rgamma(x)
    ff(x, n) = rf(x - n + 1, n)
    beta(a, b) = gamma(a)*gamma(b)*rgamma(a + b)
    harmonic(x) = digamma(x + 1) + euler
    superfac(x) = barnesg(x + 2)
    hyperfac(x) = exp(x*loggamma(x + 1))/barnesg(x + 1)
    fib(x) = (((1 + sqrt(5))/2)**x - cospi(x)*((1 + sqrt(5))/2)**(-x))/sqrt(5)
    gammainc(s, a) = uppergamma(s, a)
    gammainc(s, a, b) = uppergamma(s, a) - uppergamma(s, b)
    betainc(a, b, x, y) = lowerbeta(a, b, y) - lowerbeta(a, b, x)
    Phi(x) = erfc(-x/sqrt(2))/2
    phi(x) = exp(-x**2/2)/sqrt(2*pi)
    e1(x) = uppergamma(0, x)
    expint(s, x) = x**(s - 1)*uppergamma(1 - s, x)
    altzeta(s) = (1 - 2**(1 - s))*zeta(s)
    hyp0f1(b, x) = hyper([], [b], x)
    hyp1f1(a, b, x) = hyper([a], [b], x)
    hyp1f2(a, b, c, x) = hyper([a], [b, c], x)
    hyp2f1(a, b, c, x) = hyper([a, b], [c], x)
    hyp2f2(a, b, c, d, x) = hyper([a, b], [c, d], x)
    hyp2f3(a, b, c, d, f, x) = hyper([a, b], [c, d, f], x)
    hyp3f2(a, b, c, d, f, x) = hyper([a, b, c], [d, f], x)
    ellipk(m) = pi/2*hyp2f1(1/2, 1/2, 1, m)
    ellipe(m) = pi/2*hyp2f1(-1/2, 1/2, 1, m)
    agm(a, b) = pi/4*(sqrt(a)**2 + sqrt(b)**2)/ellipk(((a - b)/(a + b))**2)
    struveh(v, x) = 2*(x/2)**(v + 1)/sqrt(pi)*rgamma(v + 3/2)*hyp1f2(1, 3/2, v + 3/2, -x**2/4)
    struvel(v, x) = 2*(x/2)**(v + 1)/sqrt(pi)*rgamma(v + 3/2)*hyp1f2(1, 3/2, v + 3/2, x**2/4)
    whitm(k, m, x) = exp(-x/2)*x**(m + 1/2)*hyp1f1(m - k + 1/2, 1 + 2*m, x)
    whitw(k, m, x) = exp(-x/2)*x**(m + 1/2)*hyperu(m - k + 1/2, 1 + 2*m, x)
    pcfd(v, x) = 2**(-v/2)*exp(-x**2/4)*hermite(v, x/sqrt(2))
    pcfu(a, x) = pcfd(-a - 1/2, x)
    legendre(n, x) = hyp2f1(-n, n + 1, 1, (1 - x)/2)
    chebyt(n, x) = hyp2f1(-n, n, 1/2, (1 - x)/2)
    chebyu(n, x) = (n + 1)*hyp2f1(-n, n + 2, 3/2, (1 - x)/2)
    laguerre(n, a, x) = binomial(n + a, n)*hyp1f1(-n, a + 1, x)
    jacobi(n, a, b, x) = binomial(n + a, n)*hyp2f1(-n, n + a + b + 1, a + 1, (1 - x)/2)
    gegenbauer(n, a, x) = binomial(n + 2*a - 1, n)*hyp2f1(-n, n + 2*a, a + 1/2, (1 - x)/2)
    eulerpoly(n, x) = 2*(bernpoly(n + 1, x) - 2**(n + 1)*bernpoly(n + 1, x/2))/(n + 1)
""")
