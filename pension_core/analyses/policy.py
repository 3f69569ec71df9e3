"""The study's funding policy, ready for the engine."""

import math
from dataclasses import replace

import numpy as np

from pension_core.analyses.papers.corridor_inputs import prepare, without_deficit_payments
from pension_core.basis import Basis
from pension_core.basis.funding import Steady, steady_path
from pension_core.markets.continuous import pooled
from pension_core.models.corridor.problem import Clock
from pension_core.strategies.contributions import Corridor, FundingPolicy, Instalments, level_instalments
from pension_core.study.sections.compare import Payments

_OVERRIDES = {"recovery": "a fixed recovery plan", "corridor": "the corridor"}


def funding_policy(basis: Basis, override: Payments = "regular") -> FundingPolicy | None:
    """With any adopted extra payments. None if the regular contributions are all that is ever paid.

    An `override` needs a basis that is `without_deficit_payments`.
    """
    policy, payment = _without_extra(basis, override), basis.study.policy.payment
    if not payment:
        return policy
    return with_extra(
        policy or basis.policy, payment / basis.books.liabilities, basis.practice.payments_left, basis.horizon
    )


def with_extra(policy: FundingPolicy, amount: float, years: float, horizon: int) -> FundingPolicy:
    """In place of any other extra payment. Part of a year that a rounded `horizon` would cut off joins its last."""
    shares = np.minimum(years - np.arange(math.ceil(years)), 1.0)
    if horizon < years < horizon + 1:
        shares = np.append(shares[:-2], shares[-2:].sum())
    return replace(policy, extra=Instalments(amount * shares) if amount and years else None)


def _without_extra(basis: Basis, override: Payments) -> FundingPolicy | None:
    if override == "recovery":
        setup = prepare(basis)
        amounts = level_instalments(
            1 - basis.study.fund.funding_ratio, setup.problem.economy.growth, setup.recovery_years
        )
        return replace(basis.policy, call=Instalments(amounts))
    if "corridor" in (override, basis.study.funding.rule):
        return replace(basis.policy, call=_corridor(basis))
    return basis.policy if basis.policy.varies else None


def steady_under_policy(basis: Basis) -> Steady:
    """With any calls of the corridor, extra payments, expenses and buy-out. `basis.steady` has none of those."""
    policy = funding_policy(basis)
    if not basis.opening.ceiling and (policy is None or not (policy.pays_early or policy.expenses)):
        return basis.steady
    start = basis.opening
    path = steady_path(basis.promises, policy or basis.policy, start.assets, basis.books.valuation.rate, start.ceiling)
    return replace(path, contributions=path.contributions + basis.policy.expenses * path.still_open)


def as_compared(basis: Basis) -> Basis:
    """On Compare and Stress, `compare.contributions` may override the policy."""
    return basis if basis.study.compare.contributions == "regular" else without_deficit_payments(basis)


def compared_policy(basis: Basis) -> FundingPolicy | None:
    return funding_policy(as_compared(basis), basis.study.compare.contributions)


def override_note(basis: Basis) -> list[str]:
    words = _OVERRIDES.get(basis.study.compare.contributions)
    return (
        [f"Here, and not on the other pages, the sponsor follows {words} in place of our funding policy."]
        if words
        else []
    )


def _corridor(basis: Basis) -> Corridor:
    """On the market convention it is the one that the Contributions page shows.

    On the paper's, where that page has its own futures, it is solved again with the regimes pooled.
    """
    setup = prepare(basis)
    problem, economy = setup.problem, setup.problem.economy
    terms = replace(problem.terms, mean_delay=0.0, published=False)
    yearly = replace(problem, terms=terms, clock=Clock(problem.clock.years, 1))
    if basis.on_market:
        return Corridor(yearly, int(setup.start.regime_chances.argmax()))
    one = pooled(economy.drift, economy.volatility, economy.generator)
    economy = replace(economy, drift=one.drift, volatility=one.volatility, generator=np.zeros((1, 1)))
    return Corridor(replace(yearly, economy=economy))
