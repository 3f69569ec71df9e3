"""The least level extra payment that reaches the committee's goal."""

import math
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from scipy.optimize import brentq

from pension_core.analyses.conditions import Conditions, scored
from pension_core.analyses.policy import funding_policy, with_extra
from pension_core.basis import Basis
from pension_core.basis.world import futures
from pension_core.strategies.contributions import Policy
from pension_core.strategies.engine import final_ratios
from pension_core.strategies.investment import Rule
from pension_core.strategies.scorecard import Scorecard
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo
from pension_core.support.risk import ranked

_ROUNDING = 2e-6
_MOST = 4.0  # a year, as a share of the liabilities: only the policy's own cap or holiday can leave this short


@dataclass(frozen=True)
class Goal:
    """The `conditions` have its funding ratio. Payments are in money, and `liabilities` is today's value of those."""

    conditions: Conditions
    policy: Policy
    chance: float | None
    liabilities: float

    @classmethod
    def of(cls, basis: Basis) -> "Goal":
        study, policy = basis.study, funding_policy(basis)
        conditions = Conditions(
            basis.world, basis.opening, policy, study.objective.confidence, study.goal.funding_ratio
        )
        return cls(conditions, policy or basis.policy, study.goal.chance, basis.books.liabilities)

    def paying(self, payment: float) -> Conditions:
        policy = with_extra(self.policy, payment / self.liabilities, self.conditions.world.years)
        return replace(self.conditions, pay=policy if policy.varies or policy.call or policy.extra else None)

    def card(self, rule: Rule, payment: float) -> Scorecard:
        return scored(self.paying(payment), rule)

    def met_by(self, card: Scorecard) -> bool:
        return self.chance is None or card["target_probability"] >= self.chance - 1e-12


@memo
def least_payment(goal: Goal, rule: Rule) -> float:
    """To three digits, rounded up. If no payment reaches the goal, the least that comes as near as any can."""
    if goal.chance is None:
        return 0.0
    drawn, opening, target = futures(goal.conditions.world, True), goal.conditions.opening, goal.conditions.target

    @cache
    def ratios(payment: float, exact: bool) -> Floats:
        return final_ratios(drawn, opening, rule, goal.paying(payment).pay, exact)

    @cache
    def margin(payment: float, chance: float, exact: bool = False) -> float:
        """The search is in single precision, and errs towards too little. Its answer is then checked exactly."""
        found = ratios(payment, exact)
        place = found.size - math.ceil(chance * found.size - 1e-9)
        return ranked(found, place) - target + (1e-9 if exact else _ROUNDING)

    chance, low, most = goal.chance, 0.0, _MOST * goal.liabilities
    if margin(0.0, chance) >= 0 and margin(0.0, chance, True) >= 0:
        return 0.0
    high = max(-margin(0.0, chance), 1e-4) * goal.liabilities / goal.conditions.world.years
    while margin(high, chance) < 0 and high < most:
        low, high = high, 2 * high
    if margin(high, chance) < 0:
        chance, low = math.floor(100 * np.mean(ratios(high, True) >= target - 1e-9)) / 100, 0.0
    if not chance or (chance != goal.chance and margin(0.0, chance, True) >= 0):
        return 0.0
    found = 1e-6 * goal.liabilities
    if margin(low, chance) < 0 <= margin(high, chance):
        found = max(brentq(margin, low, high, (chance,), xtol=1e-7 * goal.liabilities, rtol=1e-3), found)
    step = 10.0 ** (math.floor(math.log10(found)) - 2)
    payments = (float(f"{count * step:.4g}") for count in range(math.ceil(found / step), math.ceil(2 * high / step)))
    return next((payment for payment in payments if margin(payment, chance, True) >= 0), 2 * high)
