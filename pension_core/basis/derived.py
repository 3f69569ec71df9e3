"""What every model takes from the study: the balance sheet, the mix and the market under the committee's views."""

from dataclasses import dataclass, replace

import numpy as np

from pension_core.fund.cash_flows import Valuation, cohort_cash_flows, shaped_cash_flows, value_cash_flows
from pension_core.fund.course import Course, expected_course
from pension_core.fund.curve import Curve, make_curve
from pension_core.fund.plan import Plan
from pension_core.markets.regimes import Moments, RegimeMarket, with_follower
from pension_core.markets.typed import REGIME_NAMES, typed_market
from pension_core.markets.views import first_year_probabilities, recentre, seven_views
from pension_core.study.record import Study
from pension_core.study.sections.fund import DiscountCurve, Liabilities
from pension_core.study.sections.limits import MATCHING_KEY, MATCHING_NAME
from pension_core.study.sections.market import Asset, Holding
from pension_core.support.arrays import Flags, Floats
from pension_core.support.memo import memo


@dataclass(frozen=True)
class Books:
    """The fund in its own money.

    `cash_flows` are the benefits earned so far, with expected increases, from year 1. The flows are the first year's.
    """

    assets: float
    valuation: Valuation
    cash_flows: Floats
    curve: Curve
    benefits: float
    contributions: float
    service_cost: float

    @property
    def liabilities(self) -> float:
        return self.valuation.present_value

    def share(self, amounts: Floats | float) -> Floats:
        """Of the liabilities. Rounding away the last bits gives the solvers the same problem in any unit of money."""
        digits, powers = np.frexp(np.asarray(amounts) / self.liabilities)
        return np.asarray(np.ldexp(np.round(digits, 11), powers))


@dataclass(frozen=True)
class ViewedMarket:
    """The regimes under both views. Series 0 is the liabilities, and the `holdings` follow."""

    regimes: RegimeMarket
    names: tuple[str, ...]
    first_year: Floats
    notes: tuple[str, ...]

    @property
    def long_run(self) -> Moments:
        return self.regimes.moments(self.regimes.long_run)

    @property
    def seven_views(self) -> tuple[float, ...]:
        return seven_views(float(self.regimes.long_run[0]))

    def by_year(self, years: int) -> Moments:
        """Each year's means (years, series) and covariances, from the short-term view towards the long run."""
        return self.regimes.moments(self.regimes.probabilities(self.first_year, years))


def books(study: Study) -> Books:
    cash_flows, curve, valuation = _valued(study.liabilities, study.curve)
    service_cost = 0.0 if study.liabilities.status == "closed" else study.liabilities.service_cost
    return Books(
        assets=study.fund.funding_ratio * valuation.present_value,
        valuation=valuation,
        cash_flows=cash_flows,
        curve=curve,
        benefits=float(cash_flows[0]),
        contributions=study.fund.contributions,
        service_cost=study.fund.contributions if service_cost is None else service_cost,
    )


def plan(study: Study) -> Plan:
    fund, liabilities = books(study), study.liabilities
    years = np.arange(1.0, fund.cash_flows.size + 1)
    return Plan(
        status=liabilities.status,
        cash_flows=fund.share(fund.cash_flows),
        indexed=1 - (1 - liabilities.indexed_share) / _increases(liabilities, years.size),
        discount=fund.curve.discount(years),
        price_growth=liabilities.inflation,
        indexed_share=liabilities.indexed_share,
        service_cost=float(fund.share(fund.service_cost)),
        accrual_years=liabilities.accrual_years,
        contributions=float(fund.share(fund.contributions)),
        contribution_years=study.fund.contribution_years,
    )


def course(study: Study, years: int) -> Course:
    """The liabilities' expected values, durations and flows, as shares of today's liabilities."""
    return expected_course(plan(study), market(study).by_year(years).mean[:, 0])


def yearly_moments(study: Study, years: int) -> Moments:
    """`market(study).by_year`, with the liabilities and any matching asset growing shorter as the plan runs off."""
    return _aged(study, market(study).by_year(years), years)


def regime_moments(study: Study, years: int) -> list[Moments]:
    """The same within each regime. The short-term view plays no part."""
    neutral = without_short_term_view(study)
    regimes = market(neutral).regimes
    return [
        _aged(neutral, regimes.moments(np.tile(certain, (years, 1))), years) for certain in np.eye(len(regimes.means))
    ]


def without_short_term_view(study: Study) -> Study:
    return study.model_copy(update={"views": study.views.model_copy(update={"expansion_probability": None})})


def _aged(study: Study, moments: Moments, years: int) -> Moments:
    path, expected = course(study, years), market(study).by_year(years).mean[:, 0]
    follows = np.array([True, *(is_matching(study, asset) for asset in holdings(study))])
    # Each series loses the part of the liabilities' return that has run off, if it follows them.
    shorten = np.tile(np.eye(follows.size), (years, 1, 1))
    shorten[:, follows, 0] -= 1 - path.sensitivity[:, None]
    liabilities = path.returns + path.sensitivity * (moments.mean[:, 0] - expected)
    mean = moments.mean + np.outer(liabilities - moments.mean[:, 0], follows)
    return Moments(mean, shorten @ moments.covariance @ shorten.transpose(0, 2, 1))


def holdings(study: Study) -> tuple[Asset, ...]:
    """Everything that the fund can hold, in the order of every mix: its assets, and then any matching asset."""
    if not study.matching.enabled:
        return study.assets
    matching, (mean, volatility) = study.matching, _liability_view(study)
    asset = Asset.model_construct(
        key=MATCHING_KEY,
        name=MATCHING_NAME,
        kind="bond",
        mean=mean + matching.spread,
        volatility=float(np.hypot(volatility, matching.basis_risk)),
        duration=books(study).valuation.duration,
        **matching.model_dump(include=set(Holding.model_fields)),
    )
    return (*study.assets, asset)


def is_matching(study: Study, asset: Asset) -> bool:
    return study.matching.enabled and asset.key == MATCHING_KEY


def todays_mix(study: Study) -> Floats:
    weights = np.array([asset.weight for asset in holdings(study)])
    return np.asarray(weights / weights.sum())


def chosen_mix(study: Study) -> Floats:
    """The mix that the other models analyse: an adopted one, or else today's."""
    weights = np.array([asset.adopted for asset in holdings(study)])
    return np.asarray(weights / weights.sum()) if study.fund.adopted else todays_mix(study)


def adoption_note(study: Study) -> list[str]:
    return [f"What is called today's mix here is the adopted one, {study.fund.adopted}."] * bool(study.fund.adopted)


def by_asset(study: Study, values: Floats) -> dict[str, float]:
    return {asset.key: float(value) for asset, value in zip(holdings(study), values, strict=True)}


def growth_assets(study: Study) -> Flags:
    """Those that the two-asset models count as stocks."""
    return np.array([asset.kind in ("equity", "other") for asset in holdings(study)])


def weights_within(mix: Floats, members: Flags) -> Floats:
    """Some assets as one: in the mix's proportions, or in equal parts when it holds none of them."""
    held = mix * members
    return np.asarray(held / held.sum() if held.any() else members / members.sum())


def stock_share(study: Study, mix: Floats) -> float:
    return float(mix @ [asset.kind == "equity" for asset in holdings(study)])


def market(study: Study) -> ViewedMarket:
    viewed, matching = listed_market(study), study.matching
    if not matching.enabled:
        return viewed
    return replace(viewed, regimes=with_follower(viewed.regimes, 0, matching.spread, matching.basis_risk))


@memo
def listed_market(study: Study) -> ViewedMarket:
    """Without the matching asset, which a simulation takes from the liabilities themselves."""
    settings, (liability_mean, liability_volatility) = study.market, _liability_view(study)
    kinds = ["liabilities", *(asset.kind for asset in study.assets)]
    means = np.array([liability_mean, *(asset.mean for asset in study.assets)])
    means += study.views.equity_shift * (np.array(kinds) == "equity")
    volatilities = np.array([liability_volatility, *(asset.volatility for asset in study.assets)])

    notes: tuple[str, ...] = ()
    if settings.regimes:
        names = tuple(regime.name for regime in settings.regimes)
        recentred = recentre(_estimated(study), means, volatilities, np.array(kinds) == "cash")
        regimes = recentred.market
        labels = ["the liabilities", *(asset.name for asset in study.assets)]
        notes = tuple(
            f"A volatility of {volatility:.1%} for {label} leaves too little room for the estimated gap between its "
            f"good and bad years, so that gap is narrowed to {min(kept, 0.99):.0%} of its size."
            for label, volatility, kept in zip(labels, volatilities, recentred.kept_gap, strict=True)
            if kept < 1
        )
    else:
        names, regimes = REGIME_NAMES, typed_market(kinds, means, volatilities, np.array(settings.correlations))

    view, long_run = study.views.expansion_probability, regimes.long_run
    return ViewedMarket(regimes, names, long_run if view is None else first_year_probabilities(long_run, view), notes)


def _liability_view(study: Study) -> tuple[float, float]:
    """Their long-run mean return and volatility. A year from now the payments are a year closer."""
    settings, valuation = study.market, books(study).valuation
    from_rates = max(valuation.duration - 1, 0) * settings.rate_volatility
    return (
        valuation.rate if settings.liability_mean is None else settings.liability_mean,
        from_rates if settings.liability_volatility is None else settings.liability_volatility,
    )


def _increases(liabilities: Liabilities, years: int) -> Floats:
    return np.asarray(1 + liabilities.indexed_share * ((1 + liabilities.inflation) ** np.arange(1.0, years + 1) - 1))


def _estimated(study: Study) -> RegimeMarket:
    regimes = study.market.regimes
    transition = np.array(study.market.transition)
    return RegimeMarket(
        np.array([regime.means for regime in regimes]),
        np.array([regime.volatilities for regime in regimes]),
        np.array([regime.correlations for regime in regimes]),
        transition / transition.sum(axis=1, keepdims=True),
    )


@memo
def _valued(liabilities: Liabilities, quoted: DiscountCurve) -> tuple[Floats, Curve, Valuation]:
    curve = make_curve(quoted.terms, quoted.rates, quoted.kind, quoted.compounding)
    if liabilities.basis == "summary" and (given := liabilities.summary):  # these already include their increases
        cash_flows = shaped_cash_flows(given.value, given.duration, given.benefits, curve)
        return cash_flows, curve, value_cash_flows(cash_flows, curve)
    if liabilities.basis == "cohorts":
        ages = liabilities.cohorts
        cash_flows = ages.benefits * cohort_cash_flows(ages.entry_age, ages.retirement_age, ages.final_age)
    else:
        cash_flows = np.trim_zeros(np.array(liabilities.cash_flows), "b")
    cash_flows = cash_flows * _increases(liabilities, cash_flows.size)
    return cash_flows, curve, value_cash_flows(cash_flows, curve)
