"""The payments that a plan owes at each year's end, if prices and lives go as expected."""

from dataclasses import dataclass

import numpy as np

from pension_core.errors import InputError
from pension_core.fund.plan import Plan
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo

_FADING = 0.85


@dataclass(frozen=True)
class Schedule:
    """Each stream is (years + 1, fixed and indexed, terms), and its first term is the next year's payment.

    `carried` is what was already owed a year before, and `owed` adds what has been earned since. Indexed payments are
    in today's prices.
    """

    terms: Floats
    carried: Floats
    owed: Floats


@memo
def schedule(plan: Plan, years: int) -> Schedule:
    size = plan.cash_flows.size
    times = np.arange(1.0, size + years + 1) - plan.lead
    prices, service_costs = plan.discount(times[:size]), plan.service_costs(years)
    by_year_end = 1 / float(plan.discount(np.array(plan.lead)))
    earned = plan.cash_flows * np.array([1 - plan.indexed, plan.indexed])
    payments = np.pad(earned, ((0, 0), (0, years)))
    carried, owed = np.empty((2, years + 1, 2, size))
    for year in range(years + 1):
        remaining = payments[:, year : year + size]
        carried[year] = remaining
        if year and service_costs[year - 1]:
            bought = _bought(plan, earned, year)
            remaining += bought * service_costs[year - 1] * by_year_end / (bought.sum(axis=0) @ prices)
        if plan.forecast and year < plan.forecast.benefits.size:
            _pay_first(remaining, plan, year, prices)
        owed[year] = remaining
    growth = np.lib.stride_tricks.sliding_window_view(plan.increases.expected(times), size)
    carried[:, 1] /= growth
    owed[:, 1] /= growth
    return Schedule(times[:size], carried, owed)


def _bought(plan: Plan, earned: Floats, year: int) -> Floats:
    """The shape of the payments that a year's service buys.

    An open plan's restore the shape that it has today, as its payroll grows. A maturing plan's lean to its later years.
    """
    size = plan.cash_flows.size
    if plan.status == "maturing":
        return np.pad(earned[:, year:] * np.arange(1, size - year + 1), ((0, 0), (0, year)))
    missing = np.maximum((1 + (plan.payroll_growth or 0.0)) * plan.cash_flows - np.append(plan.cash_flows[1:], 0), 0)
    return np.asarray(missing * np.array([1 - plan.indexed, plan.indexed]))


def _pay_first(remaining: Floats, plan: Plan, year: int, prices: Floats) -> None:
    """Make the next payment the actuary's, and keep the value as it was.

    The payments just after it are scaled nearly as much, so that they run on smoothly where the table ends.
    """
    from scipy.optimize import brentq

    assert plan.forecast
    benefit, values = plan.forecast.benefits[year], remaining.sum(axis=0) * prices
    left = values.sum() - benefit * prices[0]
    if left <= 0 or not values[1:].any():
        raise InputError(
            f"liabilities.forecast.benefits: by year {year + 1} they come to more than the liabilities and the service "
            "costs so far. Check that all three are in the same unit."
        )
    due = remaining[:, 0].sum()
    near = _FADING ** np.arange(1.0, prices.size) if due and benefit else np.zeros(prices.size - 1)
    raised = near * np.log(benefit / due) if near.any() else near
    balance = brentq(lambda size: np.log(values[1:] @ np.exp(raised + size * (1 - near)) / left), -300, 300)
    indexed = remaining[1, 0] / due if due else plan.indexed[0]
    remaining[:, 0] = benefit * (1 - indexed), benefit * indexed
    remaining[:, 1:] *= np.exp(raised + balance * (1 - near))
