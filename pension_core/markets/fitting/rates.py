"""The level's and the slope's volatilities and persistences, from a yearly history of two zero rates.

The persistences are the two roots of a vector autoregression of the rates, whatever the factors' loadings are. Each
is corrected for its bias in a short sample (Kendall, 1954). The volatilities are then those at which the model's yearly
changes in both rates have the history's variances. Errors come from estimating again on histories drawn from the fit.
"""

from dataclasses import dataclass

import numpy as np

from pension_core.support.arrays import Floats

_TERM, _REDRAWS = 10, 2000
SLOWEST_SLOPE = 0.75  # one that fades more slowly cannot be told from the level, and would take over its risk


@dataclass(frozen=True)
class RateFit:
    """Each has the level's volatility at ten years, its persistence, and the same two for the slope at one year."""

    estimates: Floats
    errors: Floats


def fit_rates(short: Floats, long: Floats) -> RateFit:
    found = _estimate(short[:, None], long[:, None])[:, 0]
    persistences = found[[1, 3], None]
    sizes = np.array([found[0] / _loading(found[1]), found[2]])[:, None]
    shocks = sizes * np.random.default_rng(0).standard_normal((short.size, 2, _REDRAWS))
    for year in range(1, short.size):
        shocks[year] += persistences * shocks[year - 1]
    rates = np.array([shocks.sum(axis=1), (shocks * _loading(persistences)).sum(axis=1)])
    errors = _estimate(*rates).std(axis=1)
    errors[[3, 1]] = _roots(rates.T).std(axis=1)  # before their bounds, which would hide the doubt
    return RateFit(found, errors)


def _estimate(short: Floats, long: Floats) -> Floats:
    """From (years, histories)."""
    faster, slower = _roots(np.array([short, long]).T)
    level = np.clip(slower, 0.5, 1)
    slope = np.clip(faster, 0, np.minimum(level - 0.15, SLOWEST_SLOPE))
    # A factor's yearly change has 2 / (1 + phi) times the variance of its shock.
    changes = [np.diff(rates, axis=0).var(axis=0, ddof=1) for rates in (short, long)]
    by_level, by_slope = _loading(level) ** 2, _loading(slope) ** 2
    level_part = np.clip((changes[1] - by_slope * changes[0]) / (by_level - by_slope), 0, None)
    slope_part = np.clip(changes[0] - level_part, 0, None)
    return np.array(
        [np.sqrt(by_level * level_part * (1 + level) / 2), level, np.sqrt(slope_part * (1 + slope) / 2), slope]
    )


def _roots(rates: Floats) -> Floats:
    """From (histories, years, 2) to (2, histories), the smaller first."""
    before, after = (part - part.mean(axis=1, keepdims=True) for part in (rates[:, :-1], rates[:, 1:]))
    roots = np.sort(np.linalg.eigvals(np.linalg.pinv(before) @ after).real).T
    return np.asarray(roots + (1 + 3 * roots) / before.shape[1])


def _loading(persistence: Floats) -> Floats:
    return np.asarray(np.power.outer(persistence, np.arange(_TERM)).mean(axis=-1))
