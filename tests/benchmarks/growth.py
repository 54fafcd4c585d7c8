"""Time and peak memory as a job grows. Each runs in a process of its own."""

import subprocess
import sys

SURVIVAL = "time, event, group = rng.exponential(size=n), rng.random(n) < 0.7, rng.random(n) < 0.5"
SERIES = "x = rng.normal(size=n)"
CSV = (
    f"{SURVIVAL}; np.savetxt('trial.csv', np.column_stack([time, event, group]), '%.6f,%d,%d', "
    "header='time,event,group', comments=''); del time, event, group"
)
TABLE = (
    "run(f'table kolmogorov --n 1:{n // 5} --sides 1 --alpha .1,.05,.025,.01,.005 --output t.csv'.split())"
)

#: The job, its usual size n, the code that makes its data, and the code that is timed.
JOBS = [
    ("`logrank_test`, rows", 10**6, SURVIVAL, "s.logrank_test(time, event, group)"),
    ("`crossing_hazards_test`, rows", 10**6, SURVIVAL, "s.crossing_hazards_test(time, event, group)"),
    ("`kaplan_meier`, rows", 10**6, SURVIVAL, "s.kaplan_meier(time, event)"),
    ("`hazard_change_test`, rows", 10**6, SURVIVAL, "s.hazard_change_test(time, event)"),
    (
        "`repeated_rank_test`, four looks, rows",
        10**6,
        f"{SURVIVAL}; entry = rng.random(n)",
        "s.repeated_rank_test(entry, time, event, group, looks=[0.5, 1, 2, 3], alpha_per_look=0.01)",
    ),
    ("`cutpoint_test`, rows", 10**6, f"{SURVIVAL}; {SERIES}", "s.cutpoint_test(x, time, event=event)"),
    ("`mean_change_test`, rows", 10**6, SERIES, "s.mean_change_test(x)"),
    ("`epidemic_test`, rows", 10**6, SERIES, "s.epidemic_test(x, delta=1)"),
    ("`kolmogorov_test`, rows", 10**6, SERIES, "s.kolmogorov_test(x, special.ndtr)"),
    ("`suprema test logrank`, rows of CSV", 10**6, CSV, "run(['test', 'logrank', 'trial.csv'])"),
    ("`spending_bounds`, looks", 50, "", "s.sequential.spending_bounds(np.arange(1, n + 1) / n)"),
    ("`RandomWalkMax.sf`, m", 1000, "", "s.laws.RandomWalkMax(n).sf(2 * n**0.5)"),
    ("`RepeatedSignificance.sf`, m", 1000, "", "s.laws.RepeatedSignificance(n).sf(3)"),
    ("`ChangePointMax.sf`, m", 1000, "", "s.laws.ChangePointMax(n).sf(3)"),
    ("`suprema table kolmogorov`, cells", 10**5, "", TABLE),
]

#: Each law, with a range that holds its centre and its upper tail.
LAWS = {
    "BrownianMax(1, drift=0.3)": 8,
    "ChangePointError(1)": 40,
    "ChangePointMax(100)": 8,
    "CrossingHazards()": 8,
    "EpidemicMax(100, 1)": 20,
    "Kolmogorov(100, sides=1)": 0.5,
    "Kolmogorov(1000)": 0.15,
    "OrnsteinUhlenbeckMax(5)": 8,
    "RandomWalkMax(100)": 60,
    "RepeatedSignificance(20)": 8,
    "StandardizedBridgeMax(0.1, 0.9, df=3)": 8,
}

# Making the data is done first, and Linux then forgets that peak.
_SCRIPT = """
import re, time as clock
from pathlib import Path
import numpy as np
from scipy import special
import suprema as s
from suprema.cli.main import run
n, rng = {n}, np.random.default_rng(0)
{setup}
Path("/proc/self/clear_refs").write_text("5")
start = clock.perf_counter()
{job}
print(clock.perf_counter() - start, re.search(r"VmHWM:\\s*(\\d+)", Path("/proc/self/status").read_text())[1])
"""


def measured(folder, n, setup, job):
    """Seconds, and the process's peak resident memory in MB, the data and the libraries included."""
    script = _SCRIPT.format(n=n, setup=setup, job=job)
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=folder, stdout=subprocess.PIPE, text=True, check=True
    )
    seconds, kilobytes = done.stdout.split()[-2:]
    return float(seconds), int(kilobytes) * 1024 / 1e6
