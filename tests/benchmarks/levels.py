"""How often each test rejects a true hypothesis under its defaults, its power, and its time.

`python -m tests.benchmarks.levels [levels|power|times] [--runs N] [--only TEXT] [--seed N]` prints the tables
of docs/levels.md.
"""

import argparse
import time
from functools import partial

import numpy as np
from scipy import signal, stats

import suprema


def autoregression(*coefficients, noise="normal"):
    return lambda rng, n: signal.lfilter([1], [1, *-np.array(coefficients)], NOISE[noise](rng, n + 100))[100:]


NOISE = {
    "normal": lambda rng, n: rng.normal(size=n),
    "lognormal": lambda rng, n: rng.lognormal(size=n),
    "exponential": lambda rng, n: rng.exponential(size=n),
    "Student's t₃": lambda rng, n: rng.standard_t(3, n),
    "Poisson(2)": lambda rng, n: rng.poisson(2, n),
    "Bernoulli(0.05)": lambda rng, n: rng.permutation(np.append(1, rng.random(n - 1) < 0.05)),
    "normal, rounded to σ": lambda rng, n: rng.normal(size=n).round(),
    **{f"AR(1), ρ = {rho}": autoregression(rho) for rho in (0.2, 0.3, 0.5, 0.8)},
    "AR(1), ρ = 0.4, exponential": autoregression(0.4, noise="exponential"),
    "AR(2), 0.3 and 0.2": autoregression(0.3, 0.2),
}
EPIDEMIC = partial(suprema.epidemic_test, delta=1)


def series(test, kind, n):
    return lambda rng: test(NOISE[kind](rng, n))


def censored(rng, n, follow_up=3.0, rate=1.0):
    """Exponential times, censored uniformly up to `follow_up`."""
    life, end = rng.exponential(size=n) / rate, rng.random(n) * follow_up
    return np.minimum(life, end), life <= end


def arms(test, sizes, follow_up=(3, 3), ratio=1, **options):
    def run(rng, **more):
        columns = censored(rng, sum(sizes), np.repeat(follow_up, sizes), np.repeat([ratio, 1], sizes))
        return test(*columns, np.repeat([0, 1], sizes), **options, **more)

    return run


def looks(sizes, ratio=1, **options):
    def run(rng, **more):
        n = sum(sizes)
        columns = rng.random(n), *censored(rng, n, 6, np.repeat([ratio, 1], sizes)), np.repeat([0, 1], sizes)
        alphas = np.array([0.001, 0.049 / 2, 0.049 / 2])  # so that the first look is a test at 0.1%
        return suprema.repeated_rank_test(
            *columns, looks=[0.7, 1.2, 2], alpha_per_look=alphas, **options, **more
        )

    return run


def hazard(n, follow_up=1e9, record=lambda months: months, **options):
    def run(rng):
        years, event = censored(rng, n, follow_up)
        return suprema.hazard_change_test(record(12 * years), event, **options)

    return run


def at_visits(months):
    visits = np.array([1, 3, 6, 12, 18, 24, 36, 60, 120, 400])
    return visits[np.searchsorted(visits, months)]


def cutpoint(n, chance, effect=0):
    def run(rng, **more):
        outcome = rng.random(n) < chance + effect * (np.arange(n) >= n // 2)
        outcome[rng.integers(n)] |= not outcome.any()
        return suprema.cutpoint_test(np.arange(n), outcome, **more)

    return run


def fit(test, law, n, record=lambda x: x, **options):
    return lambda rng: test(record(law.rvs(size=n, random_state=rng)), law, **options)


def two_digits(x):
    unit = 10.0 ** (np.floor(np.log10(x)) - 1)
    return np.rint(x / unit) * unit


HEIGHT, NARROW = stats.norm(170, 10), stats.norm(10, 2)
KOLMOGOROV, KUIPER, SUPREMUM = suprema.kolmogorov_test, suprema.kuiper_test, suprema.anderson_darling_sup_test
LEVELS = {
    **{
        (name, f"{kind}, n = {n}"): series(test, kind, n)
        for name, test in (("mean change", suprema.mean_change_test), ("epidemic", EPIDEMIC))
        for kind, n in [*((kind, 100) for kind in NOISE), ("lognormal", 15), ("AR(2), 0.3 and 0.2", 400)]
    },
    ("epidemic", "lognormal, a fall from a known baseline, n = 100"): series(
        partial(suprema.epidemic_test, delta=-1, baseline=np.exp(0.5)), "lognormal", 100
    ),
    ("log-rank", "100 against 100"): arms(suprema.logrank_test, (100, 100)),
    ("log-rank", "12 against 12"): arms(suprema.logrank_test, (12, 12)),
    ("log-rank", "2 against 100"): arms(suprema.logrank_test, (2, 100)),
    ("log-rank", "30 against 600, one side"): arms(suprema.logrank_test, (30, 600), alternative="greater"),
    ("log-rank", "200 against 200, 2% events"): arms(suprema.logrank_test, (200, 200), (0.05, 0.05)),
    ("log-rank", "10 against 100, who are censored more"): arms(suprema.logrank_test, (10, 100), (5, 1)),
    ("log-rank", "10 against 100, who are censored less"): arms(suprema.logrank_test, (10, 100), (1, 5)),
    ("crossing hazards", "300 against 300"): arms(suprema.crossing_hazards_test, (300, 300)),
    ("crossing hazards", "5 against 100"): arms(suprema.crossing_hazards_test, (5, 100)),
    ("repeated rank", "100 against 100, three looks"): looks((100, 100)),
    ("repeated rank", "5 against 100, three looks"): looks((5, 100)),
    ("cutpoint", "30% events, n = 200"): cutpoint(200, 0.3),
    ("cutpoint", "3% events, n = 200"): cutpoint(200, 0.03),
    ("hazard change", "exact times, censored, n = 200"): hazard(200, 3),
    ("hazard change", "months rounded up, n = 30"): hazard(30, record=np.ceil),
    ("hazard change", "months rounded up, n = 200"): hazard(200, record=np.ceil),
    ("hazard change", "months rounded up, censored, n = 2000"): hazard(2000, 3, np.ceil),
    ("hazard change", "months rounded down, censored, n = 2000"): hazard(2000, 3, np.floor),
    ("hazard change", "days rounded up, n = 600"): hazard(600, record=lambda months: np.ceil(30 * months)),
    ("hazard change", "the nearest month, known rate, n = 200"): hazard(200, record=np.rint, rate=1 / 12),
    ("hazard change", "uneven visits, n = 200"): hazard(200, record=at_visits),
    ("Kolmogorov", "N(170, 10) rounded, n = 20"): fit(KOLMOGOROV, HEIGHT, 20, np.rint),
    ("Kolmogorov", "N(170, 10) rounded, n = 1000"): fit(KOLMOGOROV, HEIGHT, 1000, np.rint),
    ("Kolmogorov", 'the same with `rounding="nearest"`'): fit(
        KOLMOGOROV, HEIGHT, 1000, np.rint, rounding="nearest"
    ),
    ("Kolmogorov", "N(170, 10) rounded down, n = 1000"): fit(KOLMOGOROV, HEIGHT, 1000, np.floor),
    ("Kolmogorov", "N(10, 2) rounded, n = 200"): fit(KOLMOGOROV, NARROW, 200, np.rint),
    ("Kolmogorov", "N(10, 2) rounded down, n = 200"): fit(KOLMOGOROV, NARROW, 200, np.floor),
    ("Kolmogorov", "lognormal to two digits, n = 500"): fit(KOLMOGOROV, stats.lognorm(1), 500, two_digits),
    ("Kuiper", "months, n = 200"): lambda rng: KUIPER(rng.integers(1, 13, 200), period=12),
    ("Kuiper", "hours, n = 200"): lambda rng: KUIPER(rng.integers(24, size=200), period=24),
    ("Kuiper", "Poisson(2), n = 30"): fit(KUIPER, stats.poisson(2), 30),
    ("sup Anderson–Darling", "N(10, 2) rounded, n = 200"): fit(SUPREMUM, NARROW, 200, np.rint),
    ("sup Anderson–Darling", "trim 1e-6, n = 50,000"): fit(SUPREMUM, stats.uniform, 50_000, trim=1e-6),
}


def shifted(test, n, start, end, shift):
    return lambda rng, **more: test(rng.normal(size=n) + shift * np.isin(range(n), range(start, end)), **more)


NORMAL = {"method": "normal", "independent": True}
#: Each case, and the arguments that give the source's method, or say what the default must find out.
POWERS = {
    ("mean change", "1.2σ, n = 30"): (shifted(suprema.mean_change_test, 30, 15, 30, 1.2), NORMAL),
    ("mean change", "0.6σ, n = 100"): (shifted(suprema.mean_change_test, 100, 50, 100, 0.6), NORMAL),
    ("mean change", "0.5σ, n = 200"): (shifted(suprema.mean_change_test, 200, 100, 200, 0.5), NORMAL),
    ("epidemic", "1σ in 15 of 100"): (shifted(EPIDEMIC, 100, 40, 55, 1), NORMAL),
    ("log-rank", "ratio 1.7, 50 against 50"): (
        arms(suprema.logrank_test, (50, 50), ratio=1.7),
        {"method": "asymptotic"},
    ),
    ("repeated rank", "ratio 1.5, 100 against 100"): (looks((100, 100), 1.5), {"method": "asymptotic"}),
    ("cutpoint", "30% against 50%, n = 200"): (cutpoint(200, 0.3, 0.2), {"method": "recursion"}),
    ("Kolmogorov", "N(171, 10) rounded, against N(170, 10), n = 1000"): (
        lambda rng, **more: KOLMOGOROV(rng.normal(171, 10, 1000).round(), HEIGHT, **more),
        {"rounding": "nearest"},
    ),
}


def rejects(result, level):
    if hasattr(result, "stopped_at"):
        return result.stopped_at is not None if level == 0.05 else result.stopped_at == result.looks[0]
    return result.pvalue <= level


def level_row(case, runs, seed):
    rng, counts = np.random.default_rng(seed), np.zeros(3)
    for _ in range(runs):
        try:
            result = case(rng)
            counts[:2] += rejects(result, 0.05), rejects(result, 0.001)
        except ValueError:
            counts[2] += 1
    return [f"{share:.{digits}%}" for share, digits in zip(counts / runs, (1, 2, 1), strict=True)]


def power(run, seed, options):
    """A refusal is no rejection."""
    try:
        return rejects(run(np.random.default_rng(seed), **options), 0.05)
    except ValueError:
        return False


def power_row(case, runs, seed):
    """Both methods see the same samples."""
    run, source = case
    shares = [np.mean([power(run, [seed, k], options) for k in range(runs)]) for options in ({}, source)]
    return [*(f"{share:.1%}" for share in shares), f"{100 * (shares[1] - shares[0]):.1f}"]


def time_row(case, runs, seed):
    rng, seconds = np.random.default_rng(seed), []
    for _ in range(min(runs, 200)):
        start = time.process_time()
        try:
            case(rng)
        except ValueError:
            continue
        seconds.append(time.process_time() - start)
    return [f"{1000 * value:.1f} ms" for value in (np.median(seconds), max(seconds))]


TABLES = {
    "levels": (LEVELS, level_row, ["at 5%", "at 0.1%", "refused"]),
    "power": (POWERS, power_row, ["default", "compared", "points lost"]),
    "times": (LEVELS, time_row, ["median", "slowest"]),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", nargs="?", choices=TABLES, default="levels")
    parser.add_argument("--runs", type=int, default=4000)
    parser.add_argument("--only", default="", help="Text that a row's test or data must hold.")
    parser.add_argument("--seed", type=int, default=0)
    options = parser.parse_args()
    cases, row, headings = TABLES[options.table]
    print("|", " | ".join(["test", "data", *headings]), "|\n" + "|---" * (2 + len(headings)) + "|")
    for names, case in cases.items():
        if options.only in " ".join(names):
            print("|", " | ".join([*names, *row(case, options.runs, options.seed)]), "|", flush=True)


if __name__ == "__main__":
    main()
