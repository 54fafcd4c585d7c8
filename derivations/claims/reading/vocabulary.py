"""The names that a claim may use. Functions have mpmath's names and orders of arguments."""

_BY_COUNTS = {
    (1,): """
        sqrt cbrt exp expm1 log10 log1p abs sign floor ceil frac sin cos tan cot sec csc sinc sinpi cospi
        asin acos atan acot asec acsc sinh cosh tanh coth sech csch asinh acosh atanh acoth asech acsch
        gamma rgamma loggamma factorial fac2 digamma harmonic barnesg hyperfac superfac Phi phi erf erfc
        erfi erfinv ei e1 li si ci shi chi fresnels fresnelc scorergi scorerhi altzeta primezeta siegeltheta
        siegelz riemannr bernoulli eulernum fib partition primepi ellipk
    """,
    (2,): """
        root atan2 hypot binomial rf ff beta polygamma uppergamma lowergamma expint struveh struvel angerj
        webere ber bei ker kei polylog clsin clcos bernpoly eulerpoly stirling1 stirling2 ellipf elliprc agm
        hyp0f1 pcfd pcfu pcfv pcfw legendre chebyt chebyu hermite
    """,
    (3,): """
        lerchphi elliprf elliprd elliprg hyp1f1 hyperu hyp2f0 hyper whitm whitw laguerre gegenbauer legenp
        legenq lommels1 lommels2 coulombf coulombg
    """,
    (4,): "hyp2f1 hyp1f2 jacobi elliprj sum product integral",
    (5,): "hyp2f2",
    (6,): "hyp2f3 hyp3f2 appellf1",
    (1, 2): "log lambertw airyai airybi airyaizero airybizero stieltjes bell ellipe",
    (2, 3): "besselj bessely besseli besseljzero besselyzero ellippi gammainc",
    (1, 2, 3): "zeta qp",
    (3, 4): "jtheta",
    tuple(range(2, 21)): "min max",
}
#: The numbers of arguments that each function takes.
FUNCTIONS = {name: counts for counts, names in _BY_COUNTS.items() for name in names.split()}
FUNCTIONS |= {"besselk": (2,), "betainc": (4,)}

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
    **dict.fromkeys(("airyaizero", "airybizero", "polygamma"), (0,)),
    **dict.fromkeys(("besseljzero", "besselyzero"), (1,)),
    **dict.fromkeys(("stirling1", "stirling2"), (0, 1)),
    "qp": (2,),
}


def is_size(law: str, parameter: str) -> bool:
    """Whether this parameter of a law counts something. Brownian motion's m is a time."""
    return parameter in ("n", "m", "m0", "m1") and law != "BrownianMax"
