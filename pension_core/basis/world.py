"""The futures of a study: its market, its sponsor and its liabilities, simulated together."""

from dataclasses import dataclass

import numpy as np

from pension_core.basis.books import Books
from pension_core.basis.market import ViewedMarket
from pension_core.errors import InputError
from pension_core.fund.plan import Plan
from pension_core.fund.projection import project_liabilities
from pension_core.markets.regimes import RegimeMarket
from pension_core.markets.scenarios import WORST_RETURN, Sampling, noise, simulate
from pension_core.markets.sponsors import SECTORS, Business, possible_share, sector_correlation, with_sponsor
from pension_core.strategies.futures import Futures
from pension_core.study.record import Study
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo

_MOST_DRAWS = 30_000_000


@dataclass(frozen=True)
class Match:
    spread: float
    basis_risk: float


@dataclass(frozen=True)
class World:
    """All that fixes the futures. Money is a share of the opening liabilities. The sponsor is the last series."""

    market: RegimeMarket
    first_year: Floats
    plan: Plan
    inflation_volatility: float
    matching: Match | None
    cash: int | None
    short_rate: float
    sponsor_size: float
    paths: int
    years: int
    seed: int
    notes: tuple[str, ...]


def describe_world(study: Study, fund: Books, plan: Plan, market: ViewedMarket) -> World:
    matching = study.matching
    paths, years, series = study.simulation.paths, study.objective.horizon, len(study.assets) + matching.enabled + 2
    if paths * years * series > _MOST_DRAWS:
        raise InputError(
            f"simulation.paths = {paths} is too many for {years} years and {series - 2} assets. "
            f"Use at most {_MOST_DRAWS // (years * series)}, or a shorter objective.horizon."
        )
    business, correlations = _business(study)
    share = possible_share(market.regimes, correlations)
    if share < 1 and study.sponsor.sector == "custom":
        raise InputError(
            f"sponsor.liability_correlation and the assets' sponsor_correlation, {correlations.tolist()}, cannot all "
            f"hold in this market. Reduce them to {np.floor(100 * share):.0f}% of their size or less."
        )
    notes = market.notes
    if share < 1:
        notes += (f"The sector's correlations are scaled to {min(share, 0.99):.0%} of their size, to fit this market.",)
    if study.sponsor.sector in SECTORS and study.fund.currency != "JPY":
        notes += ("The sponsor sectors are estimates for Japanese listed companies, 1989 to 2013.",)
    return World(
        market=with_sponsor(market.regimes, business, share * correlations),
        first_year=market.first_year,
        plan=plan,
        inflation_volatility=study.liabilities.inflation_volatility if study.liabilities.indexed_share else 0.0,
        matching=Match(matching.spread, matching.basis_risk) if matching.enabled else None,
        cash=next((place for place, asset in enumerate(study.assets) if asset.kind == "cash"), None),
        short_rate=float(fund.curve.rate(1.0)),
        sponsor_size=float(fund.share(fund.sponsor_net_assets)),
        paths=paths,
        years=years,
        seed=study.simulation.seed,
        notes=notes,
    )


@memo
def futures(world: World, fresh: bool) -> Futures:
    """Strategies are fitted to one set of futures, and judged on the `fresh` set."""
    sampling = Sampling(world.paths, world.years, world.seed, fresh)
    drawn = simulate(world.market, world.first_year, sampling)
    inflation = world.inflation_volatility * noise(sampling, 0) if world.inflation_volatility else None
    return assemble(world, drawn.returns, inflation, noise(sampling, 1) if world.matching else 0.0)


def assemble(world: World, series: Floats, inflation: Floats | None = None, basis: Floats | float = 0.0) -> Futures:
    """From the returns of the liabilities, the assets and the sponsor, as (years, series, paths)."""
    liabilities = project_liabilities(world.plan, series[:, 0], inflation)
    returns = series[:, 1:-1]
    cash = world.short_rate if world.cash is None else returns[:, world.cash]
    if world.plan.status != "open":
        returns = (1 + returns) * liabilities.carry[:, None] - 1
    if match := world.matching:
        matched = liabilities.returns + match.spread + match.basis_risk * basis
        returns = np.concatenate([returns, np.maximum(matched, WORST_RETURN)[:, None]], axis=1)
    return Futures(
        returns=returns,
        swap=(1 + liabilities.returns - (1 + cash) * liabilities.carry) * (liabilities.values[:-1] > 0),
        liabilities=liabilities,
        contributions=world.plan.regular_contributions(len(series)),
        sponsor_gain=world.sponsor_size * ((1 + series[:, -1]).prod(axis=0) - 1),
    )


def _business(study: Study) -> tuple[Business, Floats]:
    """The sponsor's returns, and their correlations with the liabilities and each asset."""
    sponsor, assets = study.sponsor, study.assets
    if sponsor.sector == "none":
        return Business(0.0, 0.0), np.zeros(len(assets) + 1)
    if sponsor.sector == "custom":
        own = [sponsor.liability_correlation, *(asset.sponsor_correlation for asset in assets)]
        return Business(sponsor.mean, sponsor.volatility), np.array(own)
    roles = ["liabilities", *(f"foreign {asset.kind}" if asset.foreign else asset.kind for asset in assets)]
    return SECTORS[sponsor.sector], np.array([sector_correlation(sponsor.sector, role) for role in roles])
