"""The balance sheet in the fund's own money, and the plan as shares of it."""

from dataclasses import dataclass, replace

import numpy as np

from pension_core.fund.cash_flows import Valuation, cohort_cash_flows, shaped_cash_flows, value_cash_flows
from pension_core.fund.curve import Curve, make_curve
from pension_core.fund.economy import BREAKEVEN_TERM, Factor
from pension_core.fund.increases import Increases
from pension_core.fund.plan import Forecast, Plan
from pension_core.fund.timing import LEADS
from pension_core.study.record import Study
from pension_core.study.sections.fund import DiscountCurve, Liabilities, valuation_curve
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo

_LIABILITIES_TO_NET_ASSETS = 0.328
_LONGEST = 300  # in years, beyond any projection


@dataclass(frozen=True)
class Books:
    """The fund in its own money.

    `cash_flows` are the benefits earned so far, with expected increases, paid at the `times`. `curve` is the market's.
    `valuation` is on the plan's own terms, and `at_market` differs from it only at a fixed discount rate. The flows
    are the first year's.
    """

    assets: float
    valuation: Valuation
    at_market: Valuation
    cash_flows: Floats
    times: Floats
    curve: Curve
    spread: float
    benefits: float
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
    liabilities = study.liabilities
    cash_flows, times, curve, valuation, at_market = _valued(liabilities, study.curve, _increases(study))
    service_cost = 0.0 if liabilities.status == "closed" else liabilities.service_cost
    if liabilities.forecast.service_cost:
        service_cost = liabilities.forecast.service_cost[0]
    return Books(
        assets=study.fund.funding_ratio * valuation.present_value,
        valuation=valuation,
        at_market=at_market,
        cash_flows=cash_flows,
        times=times,
        curve=curve,
        spread=liabilities.spread if liabilities.discounting == "market" else 0.0,
        benefits=float((liabilities.forecast.benefits or cash_flows)[0]),
        service_cost=study.fund.contributions if service_cost is None else service_cost,
        sponsor_net_assets=study.sponsor.net_assets or valuation.present_value / _LIABILITIES_TO_NET_ASSETS,
    )


def describe_plan(study: Study, fund: Books) -> Plan:
    liabilities, increases, table = study.liabilities, _increases(study), study.liabilities.forecast
    fixed = liabilities.discounting == "fixed"
    payroll = table.payroll[0] if table.payroll else liabilities.payroll
    columns = (fund.share(np.array(column)) for column in (table.payroll, table.service_cost, table.benefits))
    plan = Plan(
        status=liabilities.status,
        ageless=liabilities.status == "open" and study.economy.convention == "paper",
        cash_flows=fund.share(fund.cash_flows),
        indexed=1 - (1 - liabilities.indexed_share) / _indexation(liabilities, increases, fund.times),
        indexed_share=liabilities.indexed_share,
        increases=increases,
        lead=LEADS[liabilities.timing],
        market_curve=fund.curve.plus(fund.spread),
        fixed_rate=liabilities.fixed_rate if fixed else None,
        service_cost=float(fund.share(fund.service_cost)),
        accrual_years=liabilities.accrual_years,
        payroll_growth=liabilities.payroll_growth,
        forecast=Forecast(*columns) if table.payroll else None,
        payroll=float(fund.share(payroll)) if payroll and liabilities.status != "closed" else None,
    )
    typed = fund.share(study.fund.contributions) * plan.with_pay(_LONGEST)
    return replace(plan, contributions=typed * plan.paying(_LONGEST, study.fund.contribution_years))


def _increases(study: Study) -> Increases:
    liabilities, persistence = study.liabilities, study.economy.breakeven_persistence
    shock = study.economy.breakeven_volatility / Factor(persistence=persistence).loading(BREAKEVEN_TERM)
    return Increases(
        inflation=liabilities.inflation,
        volatility=liabilities.inflation_volatility,
        breakeven=Factor(shock, persistence),
        floor=liabilities.increase_floor,
        cap=liabilities.increase_cap,
    )


def _indexation(liabilities: Liabilities, increases: Increases, times: Floats) -> Floats:
    return 1 + liabilities.indexed_share * (increases.expected(times) - 1)


@memo
def _valued(
    liabilities: Liabilities, quoted: DiscountCurve, increases: Increases
) -> tuple[Floats, Floats, Curve, Valuation, Valuation]:
    market = make_curve(quoted.terms, quoted.rates, quoted.kind, quoted.compounding)
    curve, lead, given = valuation_curve(liabilities, market), LEADS[liabilities.timing], liabilities.summary
    if liabilities.basis == "summary" and given:
        cash_flows = shaped_cash_flows(given.value, given.duration, given.benefits, curve, lead)
    elif liabilities.basis == "cohorts":
        ages = liabilities.cohorts
        cash_flows = ages.benefits * cohort_cash_flows(ages.entry_age, ages.retirement_age, ages.final_age)
    else:
        cash_flows = np.trim_zeros(np.array(liabilities.cash_flows), "b")
    times = np.arange(1.0, cash_flows.size + 1) - lead
    if liabilities.basis != "summary":  # shaped payments already include their increases
        cash_flows = cash_flows * _indexation(liabilities, increases, times)
    valuation = value_cash_flows(cash_flows, curve, times)
    at_market = value_cash_flows(cash_flows, market, times) if liabilities.discounting == "fixed" else valuation
    return cash_flows, times, market, valuation, at_market
