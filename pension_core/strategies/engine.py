"""The one engine: any investment rule, with any funding policy, through shared futures.

Money is a share of the opening liabilities. Each year the sponsor pays any extra, the fund trades to its mix and sizes
its swaps, and it earns its returns, with the regular flows at their time of year. Assets stop at zero, and the sponsor
then pays the benefits. They also stop at any ceiling, and follow the liabilities from then on.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import numpy as np

from pension_core.fund.accumulation import Accumulation, Amounts, Funding, follow, pay_in
from pension_core.fund.paths import Table, plain_terms
from pension_core.fund.wealth import Means, Run, Totals, Yearly
from pension_core.kernels.records import Terms
from pension_core.strategies.futures import Futures
from pension_core.strategies.hedge import Swaps
from pension_core.strategies.investment import Rule, fixed
from pension_core.support.arrays import Flags, Floats
from pension_core.support.memo import Keyed
from pension_core.support.risk import in_deficit, share

_ROUNDING = 1e-9


@dataclass(frozen=True)
class Past:
    """All that a rule may know. The assets, by path, include what was `paid_in` at the start of the year."""

    year: int
    assets: Floats
    liabilities: Floats
    paid_in: Amounts


class Chooser(Protocol):
    """A rule that is no table of rows."""

    def choose(self, past: Past) -> Floats:
        """The mix and then the hedge ratio, as (assets + 1, paths). An axis of one stands for all paths."""


Investment = Rule | Chooser


@dataclass(frozen=True)
class Opening(Keyed):
    """The fund today, and its terms: what each asset costs to trade, any swaps that it may hold, and any `ceiling`.

    That is the multiple of the liabilities' market value at which it buys out.
    """

    assets: float
    mix: Floats
    costs: Floats
    swaps: Swaps | None = None
    ceiling: float | None = None

    def overlay(self, row: Floats, market_value: float) -> float:
        """The swaps that a mix and its hedge ratio take today, as a share of the assets."""
        if self.swaps is None:
            return 0.0
        return float(self.swaps.size(0, row[:-1, None], row[-1:], np.array([market_value / self.assets]))[1][0])

    def ceilings(self, market_values: Floats) -> Floats | None:
        return None if self.ceiling is None else self.ceiling * market_values

    def terms(self, lead: float) -> Terms:
        terms, swaps = plain_terms(self.mix, self.costs, lead)._replace(ceiling=float(self.ceiling or 0)), self.swaps
        if swaps is None:
            return terms
        return terms._replace(
            cover=swaps.cover.by_year,
            backing=swaps.backing.by_year,
            collateral=swaps.collateral.astype(float),
            swaps=True,
        )


@dataclass(frozen=True)
class Outcome:
    """How each path ends. `debts` are what the sponsor has paid for an empty fund."""

    futures: Futures
    opening: Opening
    final_assets: Floats
    debts: Floats
    totals: Totals
    means: Means

    @cached_property
    def final_surplus(self) -> Floats:
        """Net of the debts, so that running out of money is never a way to limit a loss."""
        return np.asarray(self.final_assets - self.debts - self.futures.liabilities.values[-1])

    @cached_property
    def fund_losses(self) -> Floats:
        """The fall in the surplus, and the extra payments that it took to keep it to that."""
        return np.asarray(self.opening.assets - 1 - self.final_surplus + self.totals.payments)

    @cached_property
    def losses(self) -> Floats:
        """With the fall in the sponsor's net assets, where they count."""
        return np.asarray(self.fund_losses - self.futures.sponsor_gain)

    @property
    def expected_funding_ratio(self) -> float:
        """Expected assets, net of the debts, over expected liabilities."""
        return 1 + float(self.final_surplus.mean() / self.futures.liabilities.values[-1].mean())

    @property
    def exhausted(self) -> float:
        """The share of paths on which the assets ran out."""
        return float(share(self.debts > _ROUNDING))


@dataclass(frozen=True)
class Projection(Outcome, Accumulation):
    """With the amounts as (years, paths). `returns` are what the rule earned, and `kept` what trading left of one."""

    costs: Floats
    earnings: Floats
    returns: Floats
    kept: Floats

    @cached_property
    def ratios(self) -> Floats:
        return funding_ratio(self.assets, self.futures.liabilities.values)

    @property
    def short(self) -> Flags:
        """Whether the fund is in deficit, by year and path."""
        return in_deficit(self.net_assets, self.futures.liabilities.values)

    @property
    def mixes(self) -> Floats:
        return self.means.mixes


def funding_ratio(assets: Floats, liabilities: Floats) -> Floats:
    return np.asarray(assets / np.maximum(liabilities, _ROUNDING))


def project(futures: Futures, opening: Opening, rule: Investment, funding: Funding | None = None) -> Projection:
    run = _run(futures.table, futures.lead, opening, rule, funding, Yearly._fields, totals=True)
    ceilings = opening.ceilings(futures.liabilities.market_values)
    return Projection(**vars(_outcome(futures, opening, run)), **run.yearly._asdict(), ceilings=ceilings)


def outcome(
    futures: Futures, opening: Opening, rule: Investment, funding: Funding | None = None, exact: bool = True
) -> Outcome:
    """A projection without its amounts by year, for a third of the work. Unless `exact`, in single precision."""
    table = futures.table if exact else futures.table.single
    return _outcome(futures, opening, _run(table, futures.lead, opening, rule, funding, totals=True))


def by_year(futures: Futures, opening: Opening, rule: Investment, funding: Funding | None, *amounts: str) -> Yearly:
    """Only these of a projection's amounts."""
    return _run(futures.table, futures.lead, opening, rule, funding, amounts).yearly


def final_surplus(futures: Futures, opening: Opening, rule: Rule) -> Floats:
    """An outcome's alone, on the regular contributions and in single precision."""
    run = _run(futures.table.single, futures.lead, opening, rule, None)
    return np.asarray(run.assets - run.debts - futures.liabilities.values[-1])


def final_ratios(futures: Futures, opening: Opening, rule: Rule) -> Callable[[Funding | None], Floats]:
    """The last of a projection's ratios under any funding, in single precision. Each call is spared the setting up."""
    table = futures.table.single
    run, owed = Run(table, opening.terms(futures.lead), rule.steps), table.paths.owed[-1, : table.count]
    return lambda funding: funding_ratio(follow(run, opening.assets, funding).assets, owed)


def first_call(opening: Opening, funding: Funding | None, market_value: float) -> float:
    """What is paid in today, before the first trades."""
    if funding is None:
        return 0.0
    assets = np.array([opening.assets])
    asked = funding.begin()(0, assets, np.ones(1), 0.0)[0]
    return float(np.sum(pay_in(assets, opening.ceilings(np.array([market_value])), asked)))


def _outcome(futures: Futures, opening: Opening, run: Run) -> Outcome:
    return Outcome(futures, opening, run.assets, run.debts, run.totals, run.means)


def _run(
    table: Table,
    lead: float,
    opening: Opening,
    rule: Investment,
    funding: Funding | None,
    yearly: Collection[str] = (),
    totals: bool = False,
) -> Run:
    if isinstance(rule, Rule):
        return follow(Run(table, opening.terms(lead), rule.steps, yearly, totals), opening.assets, funding)

    def choose(year: int, assets: Floats, early: Amounts) -> Floats:
        paid_in = pay_in(assets, opening.ceilings(table.paths.market[year, : table.count]), early)
        return rule.choose(Past(year, assets + paid_in, table.paths.owed[year, : table.count], paid_in))

    return follow(
        Run(table, opening.terms(lead), fixed(opening.mix).steps, yearly, totals), opening.assets, funding, choose
    )
