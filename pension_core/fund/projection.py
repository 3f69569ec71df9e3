"""The liabilities along simulated paths. Money is a share of today's liabilities."""

from dataclasses import dataclass

import numpy as np

from pension_core.fund.plan import Plan
from pension_core.support.arrays import Floats

_LARGEST_YEARLY_MOVE = 0.05
_LARGEST_MOVE = 0.25


@dataclass(frozen=True)
class LiabilityPaths:
    """`values` is (years + 1, paths), after each year's flows. The others are (years, paths).

    `returns` is what an asset must earn to match the liabilities. `rate_moves` is how far the whole curve stands from
    today's at the end of each year; it is zero for an open plan, whose value follows its return.
    """

    values: Floats
    benefits: Floats
    returns: Floats
    rate_moves: Floats

    @property
    def carry(self) -> Floats:
        """Where rates have risen the remaining liabilities earn more from then on. Every asset grows by as much."""
        return np.asarray(np.exp(np.vstack([0 * self.rate_moves[:1], self.rate_moves[:-1]])))


def project_liabilities(plan: Plan, returns: Floats, inflation: Floats | None = None) -> LiabilityPaths:
    """`returns` are those of liabilities as long as today's, and `inflation` is the unexpected part, (years, paths).

    An open plan never ages, and earns those returns. For any other, each return stands for the parallel move in rates
    that would cause it, and the remaining payments are valued again after those moves.
    """
    if plan.status == "open":
        return _stay_open(plan, returns, inflation)
    return run_off(plan, np.cumsum(_implied_moves(plan, returns), axis=0), inflation)


def run_off(plan: Plan, rate_moves: Floats, inflation: Floats | None = None) -> LiabilityPaths:
    """L_t = sum over s > t of payment_s P(s - t) exp(-move_t (s - t)), with indexed payments at the path's prices.

    Each year's service cost buys more payments, weighted to the later ones, at today's rates.
    """
    years, paths = rate_moves.shape
    moves = np.clip(rate_moves, -_LARGEST_MOVE, _LARGEST_MOVE)
    values, (benefits, returns) = np.zeros((years + 1, paths)), np.zeros((2, years, paths))
    values[0] = 1
    surprise = np.zeros((years, 1)) if inflation is None else np.cumprod(1 + inflation, axis=0) - 1
    payments, service_costs = plan.cash_flows.copy(), plan.service_costs(years)
    for year in range(min(years, payments.size)):
        later = slice(year + 1, None)
        prices, factor = plan.discount[: payments.size - year - 1], np.exp(-moves[year])
        indexed = plan.indexed[later] if inflation is not None else None
        benefits[year] = payments[year] * (1 + plan.indexed[year] * surprise[year])
        values[year + 1] = _worth(payments[later] * prices, indexed, factor, surprise[year])
        returns[year] = (values[year + 1] + benefits[year]) / values[year] - 1
        if service_costs[year]:
            shape = plan.cash_flows[later] * np.arange(1, prices.size + 1)
            earned = shape * service_costs[year] / (shape @ prices)
            payments[later] += earned
            values[year + 1] += _worth(earned * prices, indexed, factor, surprise[year])
    return LiabilityPaths(values, benefits, returns, moves)


def _worth(values: Floats, indexed: Floats | None, factor: Floats, surprise: Floats) -> Floats:
    total = _power_sum(values, factor)
    return total if indexed is None else total + surprise * _power_sum(values * indexed, factor)


def _power_sum(coefficients: Floats, factor: Floats) -> Floats:
    """c_1 x + c_2 x^2 + ..., by Horner's rule and in place."""
    total = np.zeros(factor.shape)
    for coefficient in coefficients[::-1]:
        total += coefficient
        total *= factor
    return total


def _implied_moves(plan: Plan, returns: Floats) -> Floats:
    if plan.cash_flows.size == 1:
        return np.zeros(returns.shape)
    moves = np.linspace(_LARGEST_YEARLY_MOVE, -_LARGEST_YEARLY_MOVE, 2001)
    later = plan.cash_flows[1:] * plan.discount[:-1]
    return np.asarray(np.interp(1 + returns, plan.cash_flows[0] + _power_sum(later, np.exp(-moves)), moves))


def _stay_open(plan: Plan, returns: Floats, inflation: Floats | None) -> LiabilityPaths:
    """L' = L (1 + return) + service cost - benefits, paying no more than is owed."""
    years, paths = returns.shape
    due = plan.cash_flows[0] * plan.growth(years)[:, None]
    if inflation is not None:
        returns = (1 + returns) * (1 + plan.indexed_value * inflation) - 1
        due = due * np.cumprod(1 + plan.indexed[0] * inflation, axis=0)
    values, paid = np.ones((years + 1, paths)), np.empty((years, paths))
    for year, service_cost in enumerate(plan.service_costs(years)):
        owed = values[year] * (1 + returns[year]) + service_cost
        paid[year] = np.minimum(due[year], owed)
        values[year + 1] = owed - paid[year]
    return LiabilityPaths(values, paid, returns, np.zeros((years, 1)))
