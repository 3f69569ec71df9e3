"""Four regimes on the CAC 40, against statsmodels.

PENSION_DASHBOARD_DATA=FOLDER python benchmarks/fitting.py
"""

import datetime
import os
import time
import warnings
from pathlib import Path

import numpy as np
from statsmodels.tsa.regime_switching.markov_regression import MarkovRegression

from pension_core.analyses.fitting.regime_fit import fit_history
from pension_core.importing.histories import investment, join
from pension_core.importing.questions import Dialogue
from pension_core.importing.tables import read_file


def main():
    dialogue = Dialogue()
    table = read_file(Path(os.environ["PENSION_DASHBOARD_DATA"]) / "yahoo_FCHI_daily_1990_2019.csv", dialogue)
    history = join(
        [investment(table, "Close", dialogue)], dialogue, None, datetime.date(1999, 3, 22), datetime.date(2013, 4, 14)
    )
    start = time.process_time()
    ours = fit_history(history, 4).fit.log_likelihood
    middle = time.process_time()
    with warnings.catch_warnings(action="ignore"):
        theirs = MarkovRegression(np.log1p(history.values[:, 0]), 4, switching_variance=True).fit().llf
    end = time.process_time()
    print(
        f"Ours {ours:.1f} in {middle - start:.1f} s, with standard errors; statsmodels {theirs:.1f} in "
        f"{end - middle:.1f} s"
    )
    print(f"Ratio {(middle - start) / (end - middle):.2f} (wanted: above 10531, in under 0.5)")


if __name__ == "__main__":
    main()
