"""The rest of a study, some months later: its payroll, its payments and every period that has a calendar date."""

from typing import Any

import numpy as np

from pension_core.analyses.meetings.calendar import Clocks
from pension_core.basis import Basis
from pension_core.fund.accumulation import todays_payments
from pension_core.fund.rolling import Period
from pension_core.kernels.records import DEFICIT, LAYERS
from pension_core.strategies.contributions import Amortisation
from pension_core.study.record import Study

Keys = dict[str, Any]


def aged(basis: Basis, period: Period, assets: float, gain: float) -> Keys:
    """`gain` is what the `assets` earned beyond the plan's own rate."""
    study = basis.study
    if not period.years:
        return {}
    clocks = Clocks(study.monitor.years_left, period.years)
    keys = _activity(basis, period, clocks) | _schedules(study, period, clocks) | _policy(study, clocks)
    keys |= _layers(basis, period, clocks, assets, gain)
    periods = (
        {"goal.payment_years": study.goal.payment_years, "objective.horizon": basis.horizon}
        if study.goal.chance
        else {}
    )
    if study.economy.long_run_rate is not None:
        periods["economy.long_run_years"] = study.economy.long_run_years
    keys |= {key: max(clocks.count_down(key, years), 1) for key, years in periods.items() if years}
    return keys | {"monitor.years_left": clocks.left}


def _activity(basis: Basis, period: Period, clocks: Clocks) -> Keys:
    """All that follows the active members' pay."""
    study, plan, own = basis.study, basis.promises, basis.study.liabilities
    keys: Keys = {}
    if own.status == "closed":
        return keys
    ahead = len(own.forecast.payroll) + int(period.years) + 3
    pay, service_costs = (
        period.after(plan.with_pay(ahead)),
        period.after(plan.service_costs(ahead)) * basis.books.liabilities,
    )
    payroll = (plan.payroll or 0.0) * basis.books.liabilities
    keys["fund.contributions"] = _tidy(study.fund.contributions * pay[0])
    keys["liabilities.service_cost"] = _tidy(service_costs[0])
    if payroll and pay[0]:
        keys["liabilities.payroll"] = _tidy(payroll * pay[0])
    if own.status == "maturing":
        keys["liabilities.accrual_years"] = max(clocks.count_down("liabilities.accrual_years", own.accrual_years), 1)
    if own.forecast.payroll:
        rows, benefits = (
            clocks.count_down("liabilities.forecast", len(own.forecast.payroll)),
            plan.ageless_benefits(ahead),
        )
        columns = (
            payroll * pay,
            service_costs,
            period.after(benefits)[: len(own.forecast.benefits)] * basis.books.liabilities,
        )
        names = ("payroll", "service_cost", "benefits")
        keys["liabilities.forecast"] = {
            name: list(map(_tidy, one[:rows])) for name, one in zip(names, columns, strict=True)
        }
        if rows < 2 and own.payroll_growth is None:  # the table no longer shows it
            keys["liabilities.payroll_growth"] = round(float(np.clip(pay[1] / pay[0] - 1, -0.1, 0.15)), 6)
    return keys


def _schedules(study: Study, period: Period, clocks: Clocks) -> Keys:
    keys: Keys = {}
    fund, funding = study.fund, study.funding
    if fund.contribution_years:
        left = clocks.count_down("fund.contribution_years", fund.contribution_years)
        keys |= (
            {"fund.contribution_years": left} if left else {"fund.contribution_years": None, "fund.contributions": 0}
        )
    if funding.rule == "fixed" and funding.amount:
        keys["funding.amount"] = _tidy(funding.amount * (1 + funding.payment_growth) ** period.years)
    if funding.rule == "fixed" and funding.years:
        left = clocks.count_down("funding.years", funding.years)
        keys |= (
            {"funding.years": left}
            if left
            else dict.fromkeys(("funding.years", "funding.amount", "funding.contribution_rate"))
        )
    return keys


def _policy(study: Study, clocks: Clocks) -> Keys:
    policy = study.policy
    keys: Keys = {}
    for payment in ("payment", "earlier_payment"):
        if getattr(policy, payment):
            left = clocks.count_down(f"policy.{payment}_years", getattr(policy, f"{payment}_years"))
            keys |= {f"policy.{payment}_years": max(left, 1)} | ({} if left else {f"policy.{payment}": 0})
    if any(step.year for step in policy.steps) and (passed := clocks.passed("policy.steps")):
        first = max(step.year for step in policy.steps if step.year <= passed)
        keys["policy.steps"] = [
            step.model_copy(update={"year": max(step.year - passed, 0)}) for step in policy.steps if step.year >= first
        ]
    return keys


def _layers(basis: Basis, period: Period, clocks: Clocks, assets: float, gain: float) -> Keys:
    """Once a year the latest base joins those that are owed. Smoothing takes the period's gain in by degrees."""
    rule, funding, size = basis.policy.deficit, basis.study.funding, basis.books.liabilities
    keys: Keys = {}
    if not isinstance(rule, Amortisation):
        return keys
    if (span := rule.smoothing_years) > 1:
        deferred = size * rule.deferred * max(1 - period.years / (span - 1), 0) - gain * max(1 - period.years / span, 0)
        keys["funding.smoothed_assets"] = _tidy(assets + deferred)
    if not rule.closed:
        return keys
    layers, passed = {layer.years: 0.0 for layer in funding.owed} | {rule.years: 0.0}, clocks.passed("funding.owed")
    for layer in funding.owed:
        layers[layer.years] += layer.payment
    if passed:
        ledger = todays_payments(basis.opening.assets, basis.owed, basis.policy, None)[1]
        layers[rule.years] += size * float(ledger[LAYERS])
        layers = {} if rule.law and ledger[DEFICIT] <= 0 else layers
    grown = (1 + rule.growth) ** period.years
    keys["funding.owed"] = [
        {"payment": _tidy(payment * grown), "years": years - passed}
        for years, payment in sorted(layers.items())
        if years > passed and abs(payment) > 1e-9 * size
    ]
    return keys


def _tidy(amount: float) -> float:
    return float(f"{amount:.9g}")
