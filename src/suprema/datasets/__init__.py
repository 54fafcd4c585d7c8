"""The data sets of the source papers, with credit.

>>> from suprema import datasets
>>> trial = datasets.gastric()
>>> trial.columns, len(trial.time), str(trial["group"][0])
(('time', 'event', 'group'), 90, 'chemotherapy')

`pandas.DataFrame(dict(trial))` makes a data frame, and `suprema data gastric` prints the CSV file.
"""

from .dataset import Dataset, load

__all__ = ["Dataset", "breakdown", "gastric", "lymphoma", "vacurg"]


def breakdown() -> Dataset:
    """Hours to the first breakdown of ten machines: `time`."""
    return load(
        "breakdown",
        "Dunsmore (1974): ten of his 20 machines, as given in Desu and Raghavarao (2004), Nonparametric "
        "Statistical Methods for Complete and Censored Data, Example 1.5.",
    )


def gastric() -> Dataset:
    """Days survived by 90 gastric cancer patients in two arms: `time`, `event`, `group`.

    The arms are chemotherapy alone and chemotherapy combined with radiation. Their hazards cross.
    """
    return load(
        "gastric",
        "Gastrointestinal Tumor Study Group (1982), Cancer 49, 1771-1777, as given in Stablein and "
        "Koutrouvelis (1985), Biometrics 41, 643-652.",
    )


def lymphoma() -> Dataset:
    """Months from diagnosis to death of 31 patients with advanced non-Hodgkin's lymphoma: `time`, `event`."""
    return load("lymphoma", "Matthews, Farewell and Pyke (1985), Annals of Statistics 13, Table 1.")


def vacurg() -> Dataset:
    """A prostate cancer trial of 89 patients with staggered entry: `entry`, `time`, `event`, `group`.

    Entry is in months from January 1960 and time in months from entry. The arms are estrogen and placebo.
    Three censoring marks are restored, not read from the source: see the data set's `credit`.
    """
    return load(
        "vacurg",
        "Veterans Administration Cooperative Urological Research Group, Study 1, stage I, as given in Slud "
        "and Wei (1982), Journal of the American Statistical Association 77, 862-868, Table 1. The scanned "
        "table repeats one patient and has lost three censoring marks. They are restored at (entry, time) ="
        " (78, 107) and (57, 128) under estrogen and (26, 111) under placebo, the best fit among up to "
        "three late exits; with them the data give the paper's Table 3 and the deaths of its Table 2.",
    )
