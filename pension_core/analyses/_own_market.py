"""One mix held for decades on the study's own futures: the outlook's default model, and the funding policy's."""

from dataclasses import dataclass, replace

import numpy as np

from pension_core.basis import Basis
from pension_core.basis.world import World, build_futures
from pension_core.fund.plan import Forecast
from pension_core.fund.trading import drifted, trading_cost
from pension_core.models.outlook import doubt
from pension_core.models.outlook.funding import Balance, Fund, run_fund
from pension_core.support.arrays import Floats, single
from pension_core.support.memo import memo


@dataclass(frozen=True)
class OwnMarket:
    """`mix` is held throughout, after a trade from `today`'s. Each asset `costs` something to trade."""

    world: World
    years: int
    today: Floats
    costs: Floats
    mix: Floats

    @classmethod
    def of(cls, basis: Basis, world: World, years: int, mix: Floats) -> "OwnMarket":
        """The same for every funding policy."""
        world = replace(world, pricing=replace(world.pricing, plan=world.pricing.plan.unfunded()))
        return cls(world, years, basis.todays_mix, basis.opening.costs, mix)

    @property
    def paths(self) -> int:
        return self.world.paths

    def project(self, fund: Fund) -> tuple[Balance, Balance]:
        return hold(self).balances(fund)


@dataclass(frozen=True)
class Held:
    """All that decades of futures mean to one mix, in a quarter of their memory. `kept` is what trading leaves.

    `values` and `benefits` are in money and then in purchasing power.
    """

    returns: Floats
    kept: Floats | None
    values: tuple[Floats, Floats]
    benefits: tuple[Floats, Floats]

    def balances(self, fund: Fund) -> tuple[Balance, Balance]:
        nominal, real = (
            Balance(run_fund(fund, self.returns, values, benefits, self.kept).net_assets, values)
            for benefits, values in zip(self.benefits, self.values, strict=True)
        )
        return nominal, real


@memo
def hold(source: OwnMarket) -> Held:
    drawn, mix, kept = build_futures(source.world, True, source.years), single(source.mix[:, None]), None
    if source.costs.any():
        held = [single(source.today[:, None]), *(drifted(mix, single(returns)) for returns in drawn.returns[:-1])]
        kept = np.array(
            [
                np.broadcast_to(1 - trading_cost(single(source.costs), one, mix).astype(float), source.paths)
                for one in held
            ]
        )
    owed = drawn.liabilities
    return Held(source.mix @ drawn.returns, kept, (owed.values, owed.real_values), (owed.benefits, owed.real_benefits))


@dataclass(frozen=True)
class _Misjudged:
    """The first few paths again and again, with each of the `errors` in turn added to the mix's yearly return."""

    source: OwnMarket
    errors: Floats

    @property
    def paths(self) -> int:
        return min(doubt.PATHS_A_DRAW, self.source.paths)

    def project(self, fund: Fund) -> tuple[Balance, Balance]:
        def repeated(amounts: Floats) -> Floats:
            return np.tile(amounts[:, : self.paths], self.errors.size)

        held = hold(self.source)
        values, benefits = ((repeated(nominal), repeated(real)) for nominal, real in (held.values, held.benefits))
        returns = repeated(held.returns) + np.repeat(self.errors, self.paths)
        return Held(returns, None, values, benefits).balances(fund)


@memo
def own_band(source: OwnMarket, fund: Fund, standard_error: float) -> doubt.Band:
    """`standard_error` is that of the mix's mean return against the liabilities'."""
    errors = standard_error * np.random.default_rng([source.world.seed, 7]).standard_normal(doubt.DRAWS)
    return doubt.band(source, _Misjudged(source, np.zeros(1)), _Misjudged(source, errors), fund, 0)


def without_flows(world: World) -> World:
    """As in the paper: the liabilities earn their drawn return, and nothing is paid in or out."""
    plan, none = world.pricing.plan, Forecast(np.ones(1), np.zeros(1), np.zeros(1))
    plan = replace(
        plan, status="open", ageless=True, forecast=none, contributions=0.0, indexed=0 * plan.indexed, fixed_rate=None
    )
    return replace(world, pricing=replace(world.pricing, plan=plan, paper=True))
