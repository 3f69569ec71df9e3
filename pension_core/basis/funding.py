"""The study's funding policy as a rule, and the steady path on which every assumption is met."""

from dataclasses import dataclass, replace

import numpy as np

from pension_core.fund.accumulation import accumulate
from pension_core.fund.economy import Economy, Shocks
from pension_core.fund.liabilities import LiabilityPaths
from pension_core.fund.plan import Plan
from pension_core.fund.projection import project_liabilities
from pension_core.strategies.contributions import Amortisation, FundingPolicy, Instalments
from pension_core.study.sections import funding as section
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo

YEARS = 100


@dataclass(frozen=True)
class Steady:
    """The assets earn exactly what the liabilities do. The values start at year 0, and the payments at year 1."""

    assets: Floats
    liabilities: Floats
    contributions: Floats
    top_ups: Floats

    @property
    def deficits(self) -> Floats:
        return self.liabilities - self.assets

    @property
    def years_to_full_funding(self) -> int | None:
        """None if the deficit outlasts a century, or the benefits."""
        funded = np.flatnonzero((self.deficits < 1e-6 * self.liabilities) & (self.liabilities > 0))
        return int(funded[0]) if funded.size else None


def describe_policy(settings: section.FundingSettings, plan: Plan, amount: float, rate: float) -> FundingPolicy:
    """Without the corridor's calls, which take a model to work out. `amount` is a share of the liabilities."""
    payrolls, service_costs = plan.payrolls(YEARS), plan.service_costs(YEARS)
    deficit: Instalments | Amortisation | None = None
    if settings.rule == "fixed":
        amounts = amount * (1 + settings.payment_growth) ** np.arange(YEARS)
        if settings.contribution_rate is not None:
            amounts = settings.contribution_rate * payrolls - service_costs
        deficit = Instalments(np.where(plan.paying(YEARS, settings.years), amounts, 0.0), settings.until_funded)
    elif settings.rule == "amortisation":
        rates = _steady_returns(plan, rate)[:, 0]
        years, closed = settings.amortisation_years, settings.layers == "closed"
        deficit = Amortisation(years, settings.payment_growth, closed, settings.smoothing_years, rates, plan.lead)
    return FundingPolicy(
        base=plan.regular_contributions(YEARS) if settings.rule == "regular" else service_costs,
        regular=np.zeros(YEARS),
        members=settings.member_rate * payrolls,
        caps=None if settings.employer_cap is None else settings.employer_cap * payrolls,
        holiday_above=settings.holiday_above,
        deficit=deficit,
    )


@memo
def steady_path(
    plan: Plan, policy: FundingPolicy, funding_ratio: float, rate: float, ceiling: float | None = None
) -> Steady:
    """`rate` is the single discount rate, which an ageless plan earns."""
    owed, paying = without_news(plan, rate), replace(policy, regular=np.zeros(YEARS))
    run = accumulate(funding_ratio, _steady_returns(plan, rate), owed, -owed.benefits, plan.lead, paying, None, ceiling)
    return Steady(
        run.net_assets[:, 0], owed.values[:, 0], (run.payments * ~run.at_ceiling[:-1])[:, 0], run.top_ups[:, 0]
    )


def _steady_returns(plan: Plan, rate: float) -> Floats:
    return without_news(plan, rate).returns if plan.fixed_rate is None else np.full((YEARS, 1), plan.fixed_rate)


@memo
def without_news(plan: Plan, rate: float) -> LiabilityPaths:
    """The one path on which rates stay as they are, and prices and lives go as expected."""
    economy = Economy(plan.market_curve)
    states = economy.states(Shocks(np.zeros((YEARS, 1)), prices=plan.increases.neutral_surprises(YEARS)))
    return project_liabilities(plan, economy, states, np.full((YEARS, 1), rate))
