"""A fund whose mix is already settled, year by year. Money is a share of today's liabilities."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from pension_core.fund.paths import UNPAID, Table, plain_terms, stepped
from pension_core.fund.wealth import Run
from pension_core.kernels.records import Paths, Payments
from pension_core.support.arrays import Flags, Floats

AMOUNTS = ("assets", "net_assets", "payments", "top_ups")
Amounts = Floats | float
# From the year, the assets and what is asked for at its start: the mix and the hedge ratio, by path.
Choice = Callable[[int, Floats, Amounts], Floats]


class Payer(Protocol):
    def __call__(self, year: int, assets: Floats, liabilities: Floats, last_flows: Amounts) -> tuple[Amounts, Amounts]:
        """What is paid beyond the regular contributions: at the start of the year, and together with them.

        It is called for each year in turn, with the values at its start and the net flows of the year before.
        """


class Funding(Protocol):
    def begin(self) -> Payer:
        """For one run from today."""

    def schedule(self, years: int) -> Payments | None:
        """All that it would pay, unless that depends on more than a schedule can say."""


@dataclass(frozen=True)
class Accumulation:
    """As the recursion's `Yearly` amounts. `payments` are the funding rule's, and `top_ups` are for an empty fund."""

    assets: Floats
    net_assets: Floats
    payments: Floats
    top_ups: Floats
    ceilings: Floats | None

    @property
    def at_ceiling(self) -> Flags:
        """By year and path."""
        return self.assets >= (np.inf if self.ceilings is None else self.ceilings)


def pay_in(assets: Floats, ceilings: Floats | None, early: Amounts) -> Amounts:
    """A payment at the start of a year, up to any ceiling, as the recursion takes it."""
    return early if ceilings is None else np.where(assets < ceilings, np.minimum(early, ceilings - assets), 0.0)


def follow(run: Run, opening: float, funding: Funding | None, choose: Choice | None = None) -> Run:
    """All the years at once if the rules can be tabled, and otherwise asking them each year."""
    count, paths = run.table.count, run.table.paths
    payments = funding.schedule(len(paths.flows)) if funding else UNPAID
    if payments and not choose:
        return run.whole(opening, payments)
    pay = funding.begin() if funding else None
    assets, debts, last_flows = np.full(count, opening), np.zeros(1), np.zeros(1)
    for year, flows in enumerate(paths.flows[:, :count]):
        early, later = pay(year, assets, paths.owed[year, :count], last_flows) if pay else (0.0, 0.0)
        run.year(year, opening, early, later, choose(year, assets, early) if choose else None)
        last_flows = flows + later + (run.debts - debts)
        assets, debts = run.assets.copy(), run.debts.copy()
    return run


def accumulate(
    opening: float,
    returns: Floats,
    flows: Floats,
    lead: float,
    liabilities: Floats,
    funding: Funding | None = None,
    kept: Floats | None = None,
    ceilings: Floats | None = None,
    amounts: Collection[str] = AMOUNTS,
) -> Accumulation:
    """When the mix's `returns`, and the share `kept` after trading, are known in advance. It has only the `amounts`."""
    paths = Paths(returns[None], flows, liabilities, liabilities if ceilings is None else ceilings, returns)
    table, whole = Table.of(paths if kept is None else paths._replace(kept=kept)), np.ones(1)
    terms = plain_terms(whole, 0 * whole, lead)._replace(ceiling=float(ceilings is not None))
    yearly = follow(Run(table, terms, stepped([(whole, np.array([[1.0, 0.0]]))]), amounts), opening, funding).yearly
    return Accumulation(yearly.assets, yearly.net_assets, yearly.payments, yearly.top_ups, ceilings)
