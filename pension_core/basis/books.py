"""The balance sheet in the fund's own money, and the plan as shares of it."""

from dataclasses import dataclass

import numpy as np

from pension_core.fund.cash_flows import Valuation, cohort_cash_flows, shaped_cash_flows, value_cash_flows
from pension_core.fund.curve import Curve, make_curve
from pension_core.fund.plan import Plan
from pension_core.study.record import Study
from pension_core.study.sections.fund import DiscountCurve, Liabilities
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo

_LIABILITIES_TO_NET_ASSETS = 0.328


@dataclass(frozen=True)
class Books:
    """The fund in its own money.

    `cash_flows` are the benefits earned so far, with expected increases, from year 1. The flows are the first year's.
    """

    assets: float
    valuation: Valuation
    cash_flows: Floats
    curve: Curve
    benefits: float
    contributions: float
    service_cost: float
    sponsor_net_assets: float

    @property
    def liabilities(self) -> float:
        return self.valuation.present_value

    def share(self, amounts: Floats | float) -> Floats:
        """Of the liabilities. Rounding away the last bits gives the solvers the same problem in any unit of money."""
        digits, powers = np.frexp(np.asarray(amounts) / self.liabilities)
        return np.asarray(np.ldexp(np.round(digits, 11), powers))


def value_books(study: Study) -> Books:
    cash_flows, curve, valuation = _valued(study.liabilities, study.curve)
    service_cost = 0.0 if study.liabilities.status == "closed" else study.liabilities.service_cost
    return Books(
        assets=study.fund.funding_ratio * valuation.present_value,
        valuation=valuation,
        cash_flows=cash_flows,
        curve=curve,
        benefits=float(cash_flows[0]),
        contributions=study.fund.contributions,
        service_cost=study.fund.contributions if service_cost is None else service_cost,
        sponsor_net_assets=study.sponsor.net_assets or valuation.present_value / _LIABILITIES_TO_NET_ASSETS,
    )


def describe_plan(study: Study, fund: Books) -> Plan:
    liabilities = study.liabilities
    years = np.arange(1.0, fund.cash_flows.size + 1)
    return Plan(
        status=liabilities.status,
        cash_flows=fund.share(fund.cash_flows),
        indexed=1 - (1 - liabilities.indexed_share) / _increases(liabilities, years.size),
        discount=fund.curve.discount(years),
        price_growth=liabilities.inflation,
        indexed_share=liabilities.indexed_share,
        service_cost=float(fund.share(fund.service_cost)),
        accrual_years=liabilities.accrual_years,
        contributions=float(fund.share(fund.contributions)),
        contribution_years=study.fund.contribution_years,
    )


def _increases(liabilities: Liabilities, years: int) -> Floats:
    return np.asarray(1 + liabilities.indexed_share * ((1 + liabilities.inflation) ** np.arange(1.0, years + 1) - 1))


@memo
def _valued(liabilities: Liabilities, quoted: DiscountCurve) -> tuple[Floats, Curve, Valuation]:
    curve = make_curve(quoted.terms, quoted.rates, quoted.kind, quoted.compounding)
    given = liabilities.summary
    if liabilities.basis == "summary" and given:  # these already include their increases
        cash_flows = shaped_cash_flows(given.value, given.duration, given.benefits, curve)
        return cash_flows, curve, value_cash_flows(cash_flows, curve)
    if liabilities.basis == "cohorts":
        ages = liabilities.cohorts
        cash_flows = ages.benefits * cohort_cash_flows(ages.entry_age, ages.retirement_age, ages.final_age)
    else:
        cash_flows = np.trim_zeros(np.array(liabilities.cash_flows), "b")
    cash_flows = cash_flows * _increases(liabilities, cash_flows.size)
    return cash_flows, curve, value_cash_flows(cash_flows, curve)
