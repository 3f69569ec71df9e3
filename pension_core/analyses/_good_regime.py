"""The short-term view is the chance of the first regime, so that one must be the good one for this fund."""

import numpy as np

from pension_core.basis import Basis
from pension_core.markets.regimes import RegimeMarket
from pension_core.support.arrays import Floats

_BAD_YEAR = 2.063  # the mean of a normal's worst 5%, in volatilities


def best_regime(basis: Basis) -> int:
    """The one in which a bad year costs the surplus least."""
    regimes, exposure = basis.market.regimes, _exposures(basis)[0]
    volatilities = np.sqrt(np.maximum(regimes.covariances @ exposure @ exposure, 0))
    return int(np.argmax(regimes.means @ exposure - _BAD_YEAR * volatilities))


def earns_less(basis: Basis, regime: int) -> bool:
    """Than a usual year, for the surplus or for the funding ratio."""
    regimes = basis.market.regimes
    return bool((_exposures(basis) @ (regimes.means[regime] - regimes.long_run @ regimes.means) < 0).any())


def with_equal_means(market: RegimeMarket) -> RegimeMarket:
    means = np.tile(market.long_run @ market.means, (len(market.means), 1))
    return RegimeMarket(means, market.volatilities, market.correlations, market.transition)


def _exposures(basis: Basis) -> Floats:
    """Of the surplus, and of the funding ratio, to the liabilities and each holding under the rule in force."""
    ratio = basis.study.fund.funding_ratio
    row = basis.rule.at(0, np.array([ratio]))[:, 0]
    assets, liabilities = np.append(basis.overlay(row), row[:-1]), np.eye(row.size)[0]
    return np.array([ratio * assets - liabilities, assets - liabilities])
