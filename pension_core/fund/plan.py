"""How a plan's promises develop: who still earns benefits, and which of them follow prices."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from pension_core.support.arrays import Floats

Status = Literal["open", "maturing", "closed"]


@dataclass(frozen=True)
class Plan:
    """Money is a share of today's liabilities.

    `cash_flows` are the benefits earned so far, with expected increases, from year 1. `indexed` is the part of each
    that follows prices, and `discount` is today's price of each. `price_growth` is the expected yearly inflation.
    """

    status: Status
    cash_flows: Floats
    indexed: Floats
    discount: Floats
    price_growth: float
    indexed_share: float
    service_cost: float
    accrual_years: int
    contributions: float
    contribution_years: int | None

    @property
    def last_year(self) -> int | None:
        """Of the last payment. An open plan has none."""
        return None if self.status == "open" else self.cash_flows.size

    @property
    def indexed_value(self) -> float:
        """The share of today's liabilities that follows prices."""
        return min(float(self.cash_flows * self.discount @ self.indexed), 1.0)

    def growth(self, years: int) -> Floats:
        """Of an open plan's flows since its first year, from the expected increases."""
        level = 1 + self.indexed_share * ((1 + self.price_growth) ** np.arange(1.0, years + 1) - 1)
        return np.asarray(level / level[0])

    def service_costs(self, years: int) -> Floats:
        return self.service_cost * self._activity(years)

    def regular_contributions(self, years: int) -> Floats:
        """They follow the active members. A closed plan's are level. None is paid once nothing is owed."""
        year = np.arange(1, years + 1)
        last = min(self.contribution_years or years, years if self.last_year is None else self.last_year - 1)
        level = 1.0 if self.status == "closed" else self._activity(years)
        return np.asarray(self.contributions * level * (year <= last))

    def _activity(self, years: int) -> Floats:
        """A maturing plan's members stop earning at an even pace, and before its last payment."""
        if self.status == "open":
            return self.growth(years)
        span = min(self.accrual_years, self.cash_flows.size - 1) if self.status == "maturing" else 0
        return np.asarray(np.maximum(1 - np.arange(years) / span, 0)) if span else np.zeros(years)
