"""The futures that strategies share. Money is a share of the opening liabilities."""

from dataclasses import dataclass
from functools import cached_property

from pension_core.fund.projection import LiabilityPaths
from pension_core.fund.trading import AssetReturns
from pension_core.support.arrays import Floats


@dataclass(frozen=True)
class Futures(AssetReturns):
    """Everything that no strategy can change.

    `swap` is the liabilities' return over cash, as (years, paths).
    `contributions` are the regular ones, by year.
    `sponsor_gain` is the rise in the sponsor's net assets by the last year, on each path.
    """

    swap: Floats
    liabilities: LiabilityPaths
    contributions: Floats
    sponsor_gain: Floats

    @cached_property
    def net_flows(self) -> Floats:
        return self.contributions[:, None] - self.liabilities.benefits

    def only(self, paths: list[int]) -> "Futures":
        own = self.liabilities
        moves = own.rate_moves if own.rate_moves.shape[1] == 1 else own.rate_moves[:, paths]
        liabilities = LiabilityPaths(own.values[:, paths], own.benefits[:, paths], own.returns[:, paths], moves)
        return Futures(
            self.returns[..., paths], self.swap[:, paths], liabilities, self.contributions, self.sponsor_gain[paths]
        )
