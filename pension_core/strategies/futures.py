"""The futures that strategies share. Money is a share of the opening liabilities."""

from dataclasses import dataclass, replace
from functools import cached_property

from pension_core.fund.projection import LiabilityPaths
from pension_core.fund.trading import AssetReturns
from pension_core.support.arrays import Floats


@dataclass(frozen=True)
class Futures(AssetReturns):
    """Everything that no strategy can change.

    `swap` is what a swap earns after its cost, and `short_rates` the one-year rate, both as (years, paths).
    `contributions` are the regular ones, by year. Like the benefits, they fall `lead` years before its end.
    `sponsor_gain` is the rise in the sponsor's net assets by the last year, on each path.
    """

    swap: Floats
    short_rates: Floats
    liabilities: LiabilityPaths
    contributions: Floats
    lead: float
    sponsor_gain: Floats

    @cached_property
    def net_flows(self) -> Floats:
        return self.contributions[:, None] - self.liabilities.benefits

    def only(self, paths: list[int] | slice) -> "Futures":
        by_path = {name: getattr(self, name)[..., paths] for name in ("returns", "swap", "short_rates", "sponsor_gain")}
        return replace(self, liabilities=self.liabilities.only(paths), **by_path)
