"""The scenarios of a study: its market, its sponsor and its liabilities, simulated together."""

from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import cast

import numpy as np

from pension_core.context.books import Books
from pension_core.context.market import ViewedMarket
from pension_core.context.pricing import BASIS, Noise, Pricing, economy_notes
from pension_core.errors import InputError
from pension_core.fund.economy import SHORT_TERM, Blend, Shocks, States
from pension_core.fund.liabilities import LiabilityPaths
from pension_core.fund.projection import project_liabilities
from pension_core.markets.regimes import RegimeMarket
from pension_core.markets.scenarios import WORST_RETURN, Sampling, noise, simulate
from pension_core.markets.sponsors import SECTORS, SponsorReturns, possible_share, sector_correlation, with_sponsor
from pension_core.strategies.scenarios import Scenarios
from pension_core.study.record import Study
from pension_core.support.arrays import Floats
from pension_core.support.memo import Keyed, memo, recall

MOST_DRAWS = 30_000_000


@dataclass(frozen=True)
class Match:
    """The terms of an asset or swap that follows the liabilities: a `spread` over them, with some `basis_risk`.

    Only a `corporate` one also follows what the credit spread does to them.
    """

    spread: float
    basis_risk: float
    corporate: bool = False


@dataclass(frozen=True)
class ScenarioModel(Keyed):
    """All that fixes the scenarios. Money is a share of the opening liabilities. The sponsor is the last series.

    `spread` is the part of the liabilities' return that no swap pays. Each year prices outrun what was expected by
    `excess_inflation`, and longer lives add `excess_longevity` to the later payments.
    """

    market: RegimeMarket
    first_year: Floats
    pricing: Pricing
    matching: Match | None
    swaps: Match | None
    cash: int | None
    spread: float
    sponsor_size: float
    paths: int
    years: int
    seed: int
    notes: tuple[str, ...]
    excess_inflation: float = 0.0
    excess_longevity: float = 0.0

    @cached_property
    def contributions(self) -> Floats:
        """Return the regular contributions, by year."""
        return self.pricing.plan.regular_contributions(self.years)

    @cached_property
    def unfunded(self) -> "ScenarioModel":
        """Return the model without contributions, which move nothing else in the scenarios."""
        return replace(self, pricing=replace(self.pricing, plan=self.pricing.plan.unfunded))


def build_scenario_model(study: Study, books: Books, pricing: Pricing, market: ViewedMarket) -> ScenarioModel:
    """Return the study's scenario model. Raise an `InputError` if it is too large, or the sponsor cannot fit it."""
    matching = study.matching
    paths, years, series = study.simulation.paths, study.objective.horizon, len(study.assets) + matching.enabled + 2
    if paths * years * series > MOST_DRAWS:
        raise InputError(
            f"simulation.paths = {paths} is too many for {years} years and {series - 2} assets. "
            f"Use at most {MOST_DRAWS // (years * series)}, or a shorter objective.horizon."
        )
    business, correlations = _business(study)
    share = possible_share(market.regimes, correlations)
    if share < 1 and study.sponsor.sector == "custom":
        raise InputError(
            f"sponsor.liability_correlation and the assets' sponsor_correlation, {correlations.tolist()}, cannot all "
            f"hold in this market. Reduce them to {np.floor(100 * share):.0f}% of their size or less."
        )
    notes = market.notes + economy_notes(study, pricing)
    if share < 1:
        notes += (f"The sector's correlations are scaled to {min(share, 0.99):.0%} of their size, to fit this market.",)
    if study.sponsor.sector in SECTORS and study.fund.currency != "JPY":
        notes += ("The sponsor sectors are estimates for Japanese listed companies, 1989 to 2013.",)
    return ScenarioModel(
        market=with_sponsor(market.regimes, business, share * correlations),
        first_year=market.first_year,
        pricing=pricing,
        matching=matching_terms(study, books),
        swaps=_swaps(study, books, pricing, market) if study.hedge.enabled else None,
        cash=next((place for place, asset in enumerate(study.assets) if asset.kind == "cash"), None),
        spread=books.spread,
        sponsor_size=float(books.share(books.sponsor_net_assets)),
        paths=paths,
        years=years,
        seed=study.simulation.seed,
        notes=notes,
    )


def matching_terms(study: Study, books: Books) -> Match | None:
    """Return the terms of the matching asset, or None if it is not offered."""
    matching = study.matching
    corporate = study.liabilities.takes_spread and matching.spread is not None
    return Match(books.matching_spread, matching.basis_risk, corporate) if matching.enabled else None


def scenarios(model: ScenarioModel, fresh: bool, years: int | None = None) -> Scenarios:
    """Return the model's scenarios, which are cached. Strategies are fitted to one set, and judged on the `fresh` set.

    With other `years` than the model's own they are the same scenarios, cut short or carried on.
    """
    years = years or model.years
    paid = model.contributions if years == model.years else model.pricing.plan.regular_contributions(years)
    return _scenarios(model.unfunded, fresh, years).with_contributions(paid)


def build_scenarios(model: ScenarioModel, fresh: bool, years: int) -> Scenarios:
    """Return the model's scenarios without caching them whole, for long runs.

    The liabilities are still cached, since of the views of returns only the short-term one moves them. Those that
    move with the credit spread are also keyed on its shocks, by their yearly sums, which are far quicker to hash.
    """
    series, normals = draw(model, fresh, years)
    shocks = model.pricing.every_shock(series, normals)
    prices, lives = Blend.of(shocks.prices), Blend.of(shocks.lives)
    shocks = replace(shocks, prices=prices.plus(model.excess_inflation), lives=lives.plus(model.excess_longevity))
    model.pricing.remove_rates(series)
    market, pricing = model.market, replace(model.unfunded.pricing, bonds=(), corporate=(), spread_news=None)
    sources = (pricing, market.means[:, 0], market.volatilities[:, 0], market.transition, model.first_year)
    sampling = (series.shape, model.years, model.seed, fresh, model.excess_inflation, model.excess_longevity)
    states, spreads = pricing.economy.states(shocks), pricing.economy.spreads(shocks)
    felt = spreads is not None and (pricing.plan.corporate or pricing.plan.segments)
    credit = np.sum(cast(Floats, shocks.spread), axis=1) if felt else None
    owed = partial(project_liabilities, pricing.plan, pricing.economy, states, series[:, 0], spreads)
    liabilities = recall((LiabilityPaths, sources, credit, sampling), owed)
    basis_noise = normals(BASIS) if model.matching or model.swaps else 0.0
    return _assemble(model, series, states, spreads, liabilities, basis_noise)


_scenarios = memo(build_scenarios)


def draw(model: ScenarioModel, fresh: bool, years: int) -> tuple[Floats, Noise]:
    """Return the drawn returns, as (years, series, paths), and the source of further noise.

    The series are the liabilities', the assets and the sponsor.
    """
    sampling = Sampling(model.paths, model.years, model.seed, fresh)
    series = simulate(model.market, model.first_year, sampling, years).returns
    return series, partial(noise, replace(sampling, years=years))


def assemble(model: ScenarioModel, series: Floats, shocks: Shocks, basis_noise: Floats | float = 0.0) -> Scenarios:
    """Return the scenarios that these shocks give, with everything priced from one state.

    `series` has the assets' own returns, and its memory is taken over. `basis_noise` has the standard normals of the
    basis risk.
    """
    plan, economy = model.unfunded.pricing.plan, model.pricing.economy
    states, spreads = economy.states(shocks), economy.spreads(shocks)
    liabilities = project_liabilities(plan, economy, states, series[:, 0], spreads)
    return _assemble(model, series, states, spreads, liabilities, basis_noise)


def _assemble(
    model: ScenarioModel,
    series: Floats,
    states: States,
    spreads: Floats | None,
    liabilities: LiabilityPaths,
    basis_noise: Floats | float,
) -> Scenarios:
    pricing, plan, economy = model.pricing, model.pricing.plan, model.pricing.economy
    sponsor_gain = np.zeros(series.shape[2])
    if model.sponsor_size:
        sponsor_gain = model.sponsor_size * ((1 + series[:, -1]).prod(axis=0) - 1)
    short_rates = pricing.add_rates(series[:, 1:-1], states)
    if spreads is not None:
        pricing.add_spread(series[:, 1:-1], spreads)
    short_rates *= 1 + economy.curve.rate(SHORT_TERM)
    short_rates -= 1
    paid = series[:, 1 + model.cash] if pricing.paper and model.cash is not None else short_rates
    swap, risks = np.empty(liabilities.returns.shape), np.broadcast_to(basis_noise, liabilities.returns.shape)
    for year, (earned, row) in enumerate(zip(liabilities.returns, swap, strict=True)):  # a row stays in the cache
        if model.matching:
            followed = liabilities.market_returns[year] if model.matching.corporate else earned
            matched = followed + model.matching.basis_risk * risks[year] + model.matching.spread
            np.maximum(matched, WORST_RETURN, out=series[year, -1])
        np.subtract(earned, paid[year], out=row)
        row += (model.swaps.spread if model.swaps else 0.0) - model.spread
        if model.swaps:
            row += model.swaps.basis_risk * risks[year]
        if liabilities.values[year].min() <= 0:
            row *= liabilities.values[year] > 0
    return Scenarios(
        returns=series[:, 1:] if model.matching else series[:, 1:-1],
        swap=swap,
        short_rates=np.broadcast_to(short_rates, liabilities.returns.shape),
        liabilities=liabilities,
        contributions=plan.regular_contributions(len(series)),
        lead=plan.lead,
        sponsor_gain=sponsor_gain,
        service_costs=plan.service_costs(len(series)),
    )


def _swaps(study: Study, books: Books, pricing: Pricing, market: ViewedMarket) -> Match:
    """Return the swaps' spread and basis risk.

    They pay the higher of the one-year rate and what the fund's own cash expects, and the scenarios charge only one.

    On the paper convention they also expect no more over cash than the longest domestic bond, for as much duration.
    """
    means = list(zip(study.assets, market.long_run.mean[1:].tolist(), strict=True))
    cash, short = [mean for asset, mean in means if asset.kind == "cash"], float(books.curve.rate(SHORT_TERM))
    charged = cash[0] if pricing.paper and cash else short
    unearned = round(max([short, *cash]) - charged, 12)
    if pricing.paper:
        bonds = [
            (asset.duration, mean)
            for asset, mean in means
            if asset.kind == "bond" and not asset.foreign and asset.duration > 0
        ]
        duration, mean = max(bonds, default=(1.0, charged))
        premium = (mean - charged) * books.at_market.duration / duration
        unearned = max(pricing.mean - books.spread - charged - premium, unearned)
    return Match(-study.hedge.cost - unearned, study.hedge.basis_risk)


def _business(study: Study) -> tuple[SponsorReturns, Floats]:
    """Return the sponsor's returns, and their correlations with the liabilities and each asset."""
    sponsor, assets = study.sponsor, study.assets
    if sponsor.sector == "none":
        return SponsorReturns(0.0, 0.0), np.zeros(len(assets) + 1)
    if sponsor.sector == "custom":
        own = [sponsor.liability_correlation, *(asset.sponsor_correlation for asset in assets)]
        return SponsorReturns(sponsor.mean, sponsor.volatility), np.array(own)
    roles = ["liabilities", *(f"foreign {asset.kind}" if asset.foreign else asset.kind for asset in assets)]
    return SECTORS[sponsor.sector], np.array([sector_correlation(sponsor.sector, role) for role in roles])
