"""`python -m tests.benchmarks.reading`: whole commands, from a new process to the printed result."""

import os
import subprocess
import sys
import tempfile

import numpy as np

from .timing import timed

ROWS = 10**6
PEER = """
import pandas, scipy.stats as stats
arms = pandas.read_csv("trial.csv").groupby("group")
samples = [stats.CensoredData.right_censored(arm.time, arm.event == 0) for _, arm in arms]
print(stats.logrank(*samples).pvalue)
"""
BASELINE = "eval kolmogorov --n 50 --sf 0.2"
STARTS = ["--help", "test --help", "table kolmogorov --n 5", "design --looks 3", "test logrank small.csv"]


def write_trial(path, rows):
    rng = np.random.default_rng(0)
    columns = rng.exponential(size=rows), rng.random(rows) < 0.7, rng.choice(["drug", "placebo"], rows)
    with open(path, "w") as file:
        file.write("time,event,group\n")
        file.writelines(map("{:.6f},{:d},{}\n".format, *(column.tolist() for column in columns)))


def seconds(folder, *arguments):
    command = [sys.executable, *arguments]
    return timed(lambda _: subprocess.run(command, cwd=folder, capture_output=True, check=True)).seconds


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    with tempfile.TemporaryDirectory() as folder:
        write_trial(f"{folder}/trial.csv", ROWS)
        write_trial(f"{folder}/small.csv", 100)
        ours = seconds(folder, "-m", "suprema", "test", "logrank", "trial.csv")
        theirs = seconds(folder, "-c", PEER)
        print(f"test logrank, {ROWS:,} rows: {theirs / ours:.2f}× pandas and SciPy, in {ours:.2f} s")
        baseline = seconds(folder, "-m", "suprema", *BASELINE.split())
        for line in STARTS:
            print(
                f"{line}: {seconds(folder, '-m', 'suprema', *line.split()) / baseline:.2f}× the time of eval"
            )
