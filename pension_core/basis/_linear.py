"""The priced market to first order, for the papers' models, which solve on means and covariances."""

import math

import numpy as np

from pension_core.basis.pricing import BASIS, BREAKEVEN, LIVES, PRICES, SLOPE, Pricing
from pension_core.fund.bonds import exposures
from pension_core.fund.first_year import LARGEST_VOLATILITY, first_year
from pension_core.markets.regimes import RegimeMarket, with_follower
from pension_core.study.sections.limits import Matching
from pension_core.support.memo import memo

_LEAST_RESIDUAL = 0.002


@memo
def first_year_market(drawn: RegimeMarket, pricing: Pricing, matching: Matching) -> RegimeMarket:
    """The first year's returns of the liabilities, as the plan values them, and of each holding.

    Each is written as a row of loadings: on the drawn series' surprises, and then on the streams of noise.
    """
    plan, economy, count = pricing.plan, pricing.economy, drawn.means.shape[1]
    if pricing.paper and plan.fixed_rate is None:
        return with_follower(drawn, 0, matching.spread, matching.basis_risk) if matching.enabled else drawn
    long_run = drawn.long_run @ drawn.means
    means, each = long_run.copy(), np.eye(count + 5)
    rows, noise = each[:count].copy(), each[count:]
    prices, lives = plan.increases.volatility * noise[PRICES], economy.longevity_volatility * noise[LIVES]
    if not pricing.paper:
        rise, correlation = -each[0] / (pricing.volatility or math.inf), economy.breakeven_correlation
        breakeven = correlation * rise + math.sqrt(1 - correlation**2) * noise[BREAKEVEN]
        shocks = np.array([rise, noise[SLOPE], breakeven if pricing.volatility else noise[BREAKEVEN]])
        shocks *= np.array([[economy.level.volatility], [economy.slope.volatility], [economy.breakeven.volatility]])
        for bond in pricing.bonds:
            moved = exposures(economy, bond.duration) * [1, 1, bond.linked] @ shocks + (prices if bond.linked else 0)
            rows[bond.place + 1] = bond.scale * (each[bond.place + 1] - bond.beta * each[0]) + (1 + bond.mean) * moved
        liabilities = first_year(plan, economy)
        slopes, size = liabilities.exposures.copy(), economy.level.volatility
        if 0 < size < LARGEST_VOLATILITY:  # convexity adds a little to the risk that the slope at zero gives
            slopes[0] = -pricing.volatility / size
        means[0], rows[0] = liabilities.mean, slopes @ np.vstack([shocks, prices])
    if matching.enabled:
        means = np.append(means, means[0] + matching.spread)
        rows = np.vstack([rows, rows[0] + matching.basis_risk * noise[BASIS]])
    if plan.fixed_rate is not None:
        means[0], rows[0] = plan.fixed_rate, plan.indexed_value * prices
    rows[0] += lives
    on_series, on_noise = rows[:, :count], rows[:, count:]
    covariances = on_series @ drawn.covariances @ on_series.T + on_noise @ on_noise.T
    for bond in () if pricing.paper else pricing.bonds:
        # What first order leaves out. Without it, bonds with no risk of their own would offer a riskless profit.
        covariances[:, bond.place + 1, bond.place + 1] += max(2 * bond.convexity**2, _LEAST_RESIDUAL**2)
    return RegimeMarket.of(means + (drawn.means - long_run) @ on_series.T, covariances, drawn.transition)
