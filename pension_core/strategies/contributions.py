"""The funding policy: the service cost, a rule for a deficit, and a rule for a surplus.

Money is a share of the opening liabilities. A rule is given each year in turn, and so knows only the past.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from pension_core.fund.accumulation import Amounts, Payer
from pension_core.fund.paths import UNPAID
from pension_core.kernels.records import Payments
from pension_core.models.corridor.problem import Problem
from pension_core.models.corridor.solve import solve
from pension_core.support.arrays import Flags, Floats, Integers

# From the year, the assets and the liabilities at its start, and the year before's net flows.
DeficitPayer = Callable[[int, Floats, Floats, Amounts], Amounts]


@dataclass(frozen=True)
class Instalments:
    """Amounts by year. With `until_funded` they end for good once a year starts without a deficit."""

    amounts: Floats
    until_funded: bool = False

    def begin(self) -> DeficitPayer:
        owing = np.ones(1, dtype=bool)

        def pay(year: int, assets: Floats, liabilities: Floats, _: Amounts) -> Amounts:
            nonlocal owing
            amount = float(self.amounts[year]) if year < self.amounts.size else 0.0
            if not self.until_funded:
                return amount
            owing = owing & (assets < liabilities - 1e-9)
            return np.where(owing, amount, 0.0)

        return pay

    def scheduled(self, years: int) -> Floats:
        """By year: once a year has started without a deficit, and until then."""
        amounts = np.append(self.amounts, np.zeros(years))[:years]
        return np.column_stack([amounts * (not self.until_funded), amounts])


@dataclass(frozen=True)
class Amortisation:
    """As Boyd and Yin have it. A surplus is credited as a deficit is charged.

    Open: the whole smoothed deficit is spread afresh each year. Closed: what no layer covers yet is a new one.
    """

    years: int
    growth: float
    closed: bool
    smoothing_years: int
    rates: Floats
    lead: float

    def interest(self, year: int) -> float:
        """One plus the discount rate that is assumed for a year. The last of the `rates` holds from then on."""
        return 1 + float(self.rates[min(year, self.rates.size - 1)])

    def factor(self, year: int = 0) -> float:
        """An amount at the start of a year, over its first payment."""
        interest = 1 + self.rates.take(year + np.arange(self.years), mode="clip")
        return float((1 + self.growth) ** np.arange(self.years) @ (interest**self.lead / np.cumprod(interest)))

    def begin(self) -> DeficitPayer:
        deferred = _Smoothing(self).deferred
        firsts: deque[Floats] = deque()  # each open layer's first payment, oldest first
        payment = balance = np.zeros(1)

        def pay(year: int, assets: Floats, liabilities: Floats, last_flows: Amounts) -> Amounts:
            nonlocal payment, balance
            deficit = liabilities - assets + deferred(year, assets, last_flows)
            factor, interest = self.factor(year), self.interest(year)
            if not self.closed:
                return deficit / factor
            firsts.append((deficit - balance) / factor)
            payment = payment * (1 + self.growth) + firsts[-1]
            if len(firsts) > self.years:
                payment -= firsts.popleft() * (1 + self.growth) ** self.years
            balance = deficit * interest - payment * interest**self.lead
            return payment

        return pay


class _Smoothing:
    """Smoothed assets leave out 1 - k / s of the gain of k years ago, without interest."""

    def __init__(self, rule: Amortisation) -> None:
        self._rule, self._gains, self._last = rule, deque[Floats](maxlen=rule.smoothing_years - 1), np.zeros(0)

    def deferred(self, year: int, assets: Floats, last_flows: Amounts) -> Amounts:
        span, interest = self._rule.smoothing_years, self._rule.interest(year - 1)
        if span > 1 and self._last.size:
            self._gains.appendleft(assets - self._last * interest - last_flows * interest**self._rule.lead)
        self._last = assets
        return sum(((1 - age / span) * gain for age, gain in enumerate(self._gains, 1)), np.zeros(1))


@dataclass(frozen=True)
class Corridor:
    """`problem` has yearly decisions. One `regime`'s corridor serves throughout: no rule knows the coming year's."""

    problem: Problem
    regime: int = 0

    def begin(self) -> DeficitPayer:
        policy = solve(self.problem)

        def pay(year: int, assets: Floats, liabilities: Floats, _: Amounts) -> Amounts:
            date, ratios = min(year, self.problem.clock.dates - 1), assets / np.maximum(liabilities, 1e-9)
            called = policy.calls[date, self.regime, policy.nodes(ratios)] != 0
            return np.asarray(called * policy.change(date, np.full(assets.size, self.regime), ratios, liabilities))

        return pay


@dataclass(frozen=True)
class FundingPolicy:
    """Amounts are by year, and the last holds from then on.

    The total is the `base` plus the `deficit` rule's payment, and at least zero. Members pay up to their part of it,
    and the sponsor the rest: up to the `caps`, and nothing above the funding ratio `holiday_above`. The flows already
    have the `regular` contributions, so only the difference is paid. A `call` is paid at the start of the year, within
    the same limits. So is an `extra` payment towards the goal.
    """

    base: Floats
    regular: Floats
    members: Floats
    caps: Floats | None = None
    holiday_above: float | None = None
    deficit: Instalments | Amortisation | None = None
    call: Instalments | Corridor | None = None
    extra: Instalments | None = None

    @property
    def varies(self) -> bool:
        """Whether the total depends on what happens."""
        fixed = self.deficit is None or (isinstance(self.deficit, Instalments) and not self.deficit.until_funded)
        return not fixed or self.holiday_above is not None

    def begin(self) -> Payer:
        deficit = self.deficit.begin() if self.deficit else None
        calls = [rule.begin() for rule in (self.call, self.extra) if rule]
        early: Amounts = 0.0

        def pay(year: int, assets: Floats, liabilities: Floats, last_flows: Amounts) -> tuple[Amounts, Amounts]:
            nonlocal early
            past = (year, assets, liabilities, last_flows + early)
            holiday = self.holiday_above is not None and assets > self.holiday_above * liabilities
            called = sum(call(*past) for call in calls) if calls else None
            early, later = self._limited(year, holiday, deficit(*past) if deficit else 0.0, called, assets)
            return early, later

        return pay

    def schedule(self, years: int) -> Payments | None:
        due = []
        for rule in (self.deficit, self.call, self.extra):
            if rule is not None and not isinstance(rule, Instalments):
                return None
            due.append(rule.scheduled(years)[:, None] if rule else np.zeros((years, 1, 2)))
        called, holiday = due[1] + due[2], np.array([[False], [True]])
        if called.min() < 0:  # a refund stops at each path's own assets
            return None
        both = self._limited(np.arange(years)[:, None, None], holiday, due[0], called, 0.0)
        above = math.inf if self.holiday_above is None else float(self.holiday_above)
        return UNPAID._replace(scheduled=np.stack(both, axis=-1), holiday_above=above)

    def _limited(
        self, year: Integers | int, holiday: Flags | bool, deficit: Amounts, called: Amounts | None, assets: Amounts
    ) -> tuple[Amounts, Amounts]:
        """What is paid at the start of the year and with its flows. The arguments broadcast."""
        then = np.minimum(year, self.base.size - 1)
        most = self.members[then] + np.where(holiday, 0.0, np.inf if self.caps is None else self.caps[then])
        total = np.minimum(np.maximum(self.base[then] + deficit, 0), most)
        early = 0.0 if called is None else np.minimum(np.maximum(called, -assets), most - total)
        return early, total - self.regular[then]


def level_instalments(deficit: float, growth: Floats, count: int) -> Floats:
    """Paid at the start of the first `count` periods, they clear a deficit that has the log `growth` in each."""
    paying = np.arange(growth.size) < count
    return np.asarray(paying * max(deficit, 0) / (paying @ np.exp(growth - np.cumsum(growth))))
