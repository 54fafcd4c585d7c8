"""The names that a claim may use. Functions have mpmath's names and orders of arguments."""

from ...expressions.balls.definitions import formulas

_BY_COUNTS = {
    (1,): """
        sqrt cbrt exp expm1 log10 log1p abs sign floor ceil frac sin cos tan cot sec csc sinc sinpi cospi
        asin acos atan acot asec acsc sinh cosh tanh coth sech csch asinh acosh atanh acoth asech acsch
        gamma rgamma loggamma factorial fac2 digamma harmonic barnesg hyperfac superfac Phi phi erf erfc
        erfi erfinv ei e1 li si ci shi chi fresnels fresnelc scorergi scorerhi altzeta primezeta siegeltheta
        siegelz riemannr bernoulli eulernum fib partition primepi ellipk grampoint backlunds mangoldt
    """,
    (2,): """
        root atan2 hypot binomial rf ff beta polygamma uppergamma lowergamma expint struveh struvel angerj
        webere ber bei ker kei polylog clsin clcos bernpoly eulerpoly stirling1 stirling2 ellipf elliprc agm
        hyp0f1 pcfd pcfu pcfv pcfw legendre chebyt chebyu hermite qgamma qfac polyexp cyclotomic
        coulombc dirichlet gammaprod
    """,
    (3,): """
        lerchphi elliprf elliprd elliprg hyp1f1 hyperu hyp2f0 hyper whitm whitw laguerre gegenbauer legenp
        legenq lommels1 lommels2 coulombf coulombg meijerg
    """,
    (4,): "hyp2f1 hyp1f2 jacobi elliprj qhyper sum product integral",
    (5,): "hyp2f2",
    (6,): "hyp2f3 hyp3f2 appellf1 appellf4",
    (7,): "appellf2 appellf3",
    (1, 2): "log lambertw airyai airybi airyaizero airybizero stieltjes bell ellipe",
    (2, 3): "besselj bessely besseli besseljzero besselyzero ellippi gammainc",
    (1, 2, 3): "zeta qp",
    (3, 4): "jtheta",
    tuple(range(2, 21)): "min max",
}
#: The numbers of arguments that each function takes.
FUNCTIONS = {name: counts for counts, names in _BY_COUNTS.items() for name in names.split()}
FUNCTIONS |= {"besselk": (2,), "betainc": (4,)}
#: The functions that take lists, with how deep in lists each argument is.
LISTS = {
    "hyper": (1, 1, 0),
    "qhyper": (1, 1, 0, 0),
    "meijerg": (2, 2, 0),
    "dirichlet": (0, 1),
    "gammaprod": (1, 1),
}
#: The last arguments of a function, which may go by their names; and what each is if it is left out.
NAMED = {
    **{name: {"derivative": 0} for name in ("airyai", "airybi", "airyaizero", "airybizero", "jtheta")},
    **{name: {"derivative": 0} for name in ("besselj", "bessely", "besseli", "besseljzero", "besselyzero")},
    "zeta": {"a": 1, "derivative": 0},
    "lambertw": {"k": 0},
    "gammainc": {"a": 0, "b": 0},
    "betainc": {"x1": 0, "x2": 1},
    "Phi": {"mu": 0, "sigma": 1},
    "phi": {"mu": 0, "sigma": 1},
}
#: These are written out as they are read.
SHORTHANDS = formulas("""
    power(x, y) = x**y
    powm1(x, y) = x**y - 1
    fmod(x, y) = x - y*floor(x/y)
    log2(x) = log(x, 2)
    log_2(x) = log(x, 2)
    sincpi(x) = sinc(pi*x)
    sigmoid(x) = 1/(1 + exp(-x))
    polygamma(x) = digamma(x)
    gammainc(s) = gamma(s)
    betainc(a, b) = beta(a, b)
    Phi(x, mu) = Phi(x - mu)
    phi(x, mu) = phi(x - mu)
    Phi(x, mu, sigma) = Phi((x - mu)/sigma)
    phi(x, mu, sigma) = phi((x - mu)/sigma)/sigma
    j0(x) = besselj(0, x)
    j1(x) = besselj(1, x)
    apery() = zeta(3)
    ln2() = log(2)
    ln10() = log(10)
""")
CALLED = {*FUNCTIONS, *(name for name, count in SHORTHANDS if count)}

ALIASES = {
    **{
        f"arc{name}": f"a{name}"
        for name in ("sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh")
    },
    **{
        name.capitalize(): name
        for name in ("ei", "si", "ci", "shi", "chi", "e1", "gamma", "abs", "min", "max")
    },
    "arsinh": "asinh",
    "arcosh": "acosh",
    "artanh": "atanh",
    "ln": "log",
    "log_10": "log10",
    "pow": "power",
    "mod": "fmod",
    "hurwitz": "zeta",
    "fabs": "abs",
    "sgn": "sign",
    "fac": "factorial",
    "lgamma": "loggamma",
    "psi": "polygamma",
    "ceiling": "ceil",
    "fibonacci": "fib",
    "ncdf": "Phi",
    "npdf": "phi",
    "npartitions": "partition",
    "LambertW": "lambertw",
    "nthroot": "root",
    "prod": "product",
    "Ai": "airyai",
    "Bi": "airybi",
}
CONSTANT_ALIASES = {"e": "E", "Pi": "pi", "γ": "euler", "inf": "oo", "infinity": "oo"}

#: The arguments that make a variable in them a whole number.
COUNTING = {"sum": (2, 3), "product": (2, 3), "partition": (0,)}
#: The arguments that have a meaning only when whole. They make the variable of a limit a whole number.
INDICES = {
    **dict.fromkeys(("bernoulli", "eulernum", "bernpoly", "eulerpoly", "bell", "stieltjes"), (0,)),
    **dict.fromkeys(("airyaizero", "airybizero", "polygamma", "cyclotomic", "mangoldt"), (0,)),
    **dict.fromkeys(("besseljzero", "besselyzero"), (1,)),
    **dict.fromkeys(("stirling1", "stirling2"), (0, 1)),
    "qp": (2,),
}


def is_size(law: str, parameter: str) -> bool:
    """Whether this parameter of a law counts something. Brownian motion's m is a time."""
    return parameter in ("n", "m", "m0", "m1") and law != "BrownianMax"
