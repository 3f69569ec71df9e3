"""How a strategy fared. Money is a share of the opening liabilities."""

from dataclasses import dataclass

import numpy as np

from pension_core.strategies.engine import Outcome, funding_ratio
from pension_core.strategies.futures import Futures
from pension_core.support.arrays import Floats
from pension_core.support.risk import (
    cvar_influence,
    in_deficit,
    quantile_influence,
    quantiles,
    share,
    standard_error,
)

# Whether more is better.
MEASURES = {
    "cvar": False,
    "underfunding": False,
    "ever_underfunded": False,
    "expected_funding_ratio": True,
    "bad_case_funding_ratio": True,
    "target_probability": True,
    "expected_payments": False,
}


@dataclass(frozen=True)
class Scorecard:
    """`samples` has a value on each path for each measure, whose mean is that measure.

    Strategies share their paths, so the difference of two such samples gives the error of a difference.
    `contributions` are all that is expected to be paid in, until any buy-out. `extra_payments` are the goal's
    part of that, with any calls of the corridor.
    """

    samples: dict[str, Floats]
    means: dict[str, float]
    errors: dict[str, float]
    bad_year_payment: float
    turnover: float
    costs: float
    exhausted: float
    hedge_cut: float
    at_ceiling: float
    contributions: float
    extra_payments: float
    underfunding: Floats
    mixes: Floats

    def __getitem__(self, measure: str) -> float:
        return self.means[measure]

    def error(self, measure: str) -> float:
        return self.errors[measure]


@dataclass(frozen=True)
class Lead:
    """By how much one strategy does better than another."""

    size: float
    error: float

    @property
    def clear(self) -> bool:
        return self.size > max(2 * self.error, 1e-4)


def score(run: Outcome, confidence: float, target: float) -> Scorecard:
    owed, totals, means = run.futures.liabilities.values[-1], run.totals, run.means
    ratios = funding_ratio(run.final_assets, owed)
    samples = {
        "cvar": cvar_influence(run.losses, confidence),
        "underfunding": totals.ends_short.astype(float),
        "ever_underfunded": totals.ever_short.astype(float),
        "expected_funding_ratio": expected_ratio_samples(run.final_surplus, run.futures),
        "bad_case_funding_ratio": quantile_influence(ratios, 1 - confidence),
        "target_probability": (ratios >= target - 1e-9).astype(float),
        "expected_payments": totals.payments + run.debts,
    }
    ceilings = run.opening.ceilings(run.futures.liabilities.market_values[-1])
    return Scorecard(
        samples=samples,
        means={measure: float(values.mean()) for measure, values in samples.items()},
        errors={measure: standard_error(values) for measure, values in samples.items()},
        bad_year_payment=float(quantiles(totals.largest, np.array([confidence]))[0]) if totals.largest.any() else 0.0,
        turnover=float(means.turnover.mean()),
        costs=float(totals.costs.mean()),
        exhausted=run.exhausted,
        extra_payments=float(totals.calls.mean()),
        hedge_cut=float(share(totals.hedge_cut)),
        at_ceiling=0.0 if ceilings is None else float(share(run.final_assets >= ceilings)),
        contributions=float(run.futures.contributions @ means.open + totals.while_open.mean()),
        underfunding=np.append(in_deficit(np.array(run.opening.assets), np.ones(1)), means.short),
        mixes=means.mixes,
    )


def expected_ratio_samples(final_surplus: Floats, futures: Futures) -> Floats:
    """Their mean is expected assets over expected liabilities, and their standard error is its."""
    owed = futures.liabilities.values[-1]
    excess = final_surplus.mean() / owed.mean()
    return np.asarray(1 + excess + (final_surplus - excess * owed) / owed.mean())


def lead(first: Scorecard, second: Scorecard, measure: str) -> Lead:
    gaps = (first.samples[measure] - second.samples[measure]) * (1 if MEASURES[measure] else -1)
    return Lead(float(gaps.mean()), standard_error(gaps))
