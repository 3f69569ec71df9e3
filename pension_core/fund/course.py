"""A plan's expected course, for the models that do not simulate its cash flows."""

from dataclasses import dataclass

import numpy as np

from pension_core.fund.plan import Plan
from pension_core.fund.projection import project_liabilities, run_off
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo

_BUMP = 1e-5
MATERIAL = 0.25


@dataclass(frozen=True)
class Course:
    """Money is a share of today's liabilities. `values` and `durations` start at year 0, and the others at year 1.

    `sensitivity` is how strongly each year's return answers to rates, as a share of the first year's.
    """

    values: Floats
    durations: Floats
    returns: Floats
    sensitivity: Floats
    benefits: Floats
    service_costs: Floats
    contributions: Floats

    @property
    def ratio_years(self) -> int:
        """For how long a funding ratio says something: while a quarter of today's liabilities remains.

        Later, any surplus or deficit is a huge multiple of the little that is owed, and is better given in money.
        """
        return max(int(np.cumprod(self.values >= MATERIAL).sum()) - 1, 0)


@memo
def expected_course(plan: Plan, mean_returns: Floats) -> Course:
    """When liabilities as long as today's earn `mean_returns` in each year."""
    years = mean_returns.size
    path = project_liabilities(plan, mean_returns[:, None])
    values = path.values[:, 0]
    durations = np.full(years + 1, float(plan.cash_flows * plan.discount @ np.arange(1, plan.cash_flows.size + 1)))
    sensitivity = np.ones(years)
    if plan.status != "open":
        bumped = run_off(plan, path.rate_moves + np.array([-_BUMP, _BUMP])).values[1:]
        owed = values[1:] > 0
        durations[1:] = np.divide(-np.diff(bumped)[:, 0], 2 * _BUMP * values[1:], out=np.zeros(years), where=owed)
        exposure = np.divide(durations[1:] * values[1:], values[1:] + path.benefits[:, 0], np.zeros(years), where=owed)
        sensitivity = exposure / exposure[0] if exposure[0] else exposure
    return Course(
        values=values,
        durations=durations,
        returns=path.returns[:, 0],
        sensitivity=sensitivity,
        benefits=path.benefits[:, 0],
        service_costs=plan.service_costs(years),
        contributions=plan.regular_contributions(years),
    )
