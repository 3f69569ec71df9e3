"""Instant shocks, applied to the assets and the liabilities together. Money is a share of today's liabilities."""

from dataclasses import dataclass, replace

import numpy as np

from pension_core.fund.curve import Curve
from pension_core.fund.plan import Plan
from pension_core.support.arrays import Flags, Floats

SOURCES = ("equities", "currency", "rates", "inflation", "longevity")
_A_YEAR_OF_LIFE = 0.035
_FTK_TERMS = (1, 5, 10, 16)
_FTK_DOWN, _FTK_UP = (0.49, 0.67, 0.75, 0.76), (2.05, 1.49, 1.34, 1.32)


@dataclass(frozen=True)
class Shock:
    """`rates` and `inflation` are added at all terms. `rate_factors` first scale rates at 1, 5, 10 and 16 years."""

    name: str
    source: str = ""
    equities: float = 0.0
    emerging: float = 0.0
    currency: float = 0.0
    rates: float = 0.0
    rate_factors: tuple[float, ...] = (1, 1, 1, 1)
    inflation: float = 0.0
    longevity: float = 0.0


_GASB = "US accounting standards GASB 67 and 68 (2012)"
_FTK = "The Dutch FTK standard model as of 2015 (regulation BWBR0020917), with its shocks taken all at once"
PRESETS = {
    "ftk_rates_down": Shock("Dutch test, rates down", _FTK, -0.3, -0.4, -0.2, rate_factors=_FTK_DOWN),
    "ftk_rates_up": Shock("Dutch test, rates up", _FTK, -0.3, -0.4, -0.2, rate_factors=_FTK_UP),
    "rates_down": Shock("Rates down one point", _GASB, rates=-0.01),
    "rates_up": Shock("Rates up one point", _GASB, rates=0.01),
    "inflation": Shock("Inflation up one point", "Our own illustration", inflation=0.01),
    "longevity": Shock(
        "One more year of life", "Taken as 3.5% on the liabilities; the IMF (2012) found about 3%", longevity=1
    ),
}


@dataclass(frozen=True)
class Exposure:
    """What a shock needs to know of the plan and of each asset. `growth` assets fall with equities."""

    plan: Plan
    curve: Curve
    durations: Floats
    growth: Flags
    emerging: Flags
    foreign: Flags
    linked: Flags
    matching: Flags


@dataclass(frozen=True)
class Prices:
    """What one unit is worth after a shock. `matched` is the liabilities' value without longevity."""

    assets: Floats
    liabilities: float
    matched: float

    def worth(self, mix: Floats, overlay: float) -> float:
        return max(float(mix @ self.assets) + overlay * (self.matched - 1), 0.0)


def prices(exposure: Exposure, shock: Shock) -> Prices:
    """The liabilities are valued again, payment by payment. An asset is priced as one payment at its duration."""
    plan = exposure.plan

    def repriced(terms: Floats, durations: Floats) -> Floats:
        before = exposure.curve.rate(terms)
        after = before * np.interp(terms, _FTK_TERMS, shock.rate_factors) + shock.rates
        return np.asarray(((1 + before) / (1 + after)) ** durations)

    years, faster = np.arange(1.0, plan.cash_flows.size + 1), 1 + shock.inflation / (1 + plan.price_growth)
    payments = plan.cash_flows * (1 + plan.indexed * (faster**years - 1))
    matched = float(payments @ (plan.discount * repriced(years, years)))
    assets = (
        (1 + np.where(exposure.emerging, shock.emerging, shock.equities) * exposure.growth)
        * (1 + shock.currency * exposure.foreign)
        * repriced(np.abs(exposure.durations), exposure.durations)
        * faster ** (exposure.durations * exposure.linked)
    )
    return Prices(
        np.where(exposure.matching, matched, assets), matched * (1 + _A_YEAR_OF_LIFE * shock.longevity), matched
    )


def waterfall(exposure: Exposure, shock: Shock, assets: float, mix: Floats, overlay: float) -> Floats:
    """The change in the surplus from each of the `SOURCES`, applied in that order."""
    steps = [replace(shock, longevity=0.0)]
    for undone in ({"inflation": 0.0}, {"rates": 0.0, "rate_factors": (1, 1, 1, 1)}, {"currency": 0.0}):
        steps.insert(0, replace(steps[0], **undone))
    after = [prices(exposure, step) for step in (*steps, shock)]
    return np.diff([assets * one.worth(mix, overlay) - one.liabilities for one in after], prepend=assets - 1)


def breaking_point(
    exposure: Exposure, source: str, assets: float, mix: Floats, overlay: float, ratio: float
) -> float | None:
    """The smallest fall in equities, or in rates, that takes the funding ratio down to `ratio`. None if none does."""
    from scipy.optimize import brentq

    def margin(fall: float) -> float:
        shock = Shock("", equities=-fall, emerging=-fall) if source == "equities" else Shock("", rates=-fall)
        after = prices(exposure, shock)
        return assets * after.worth(mix, overlay) / after.liabilities - ratio

    if margin(0) <= 1e-12:
        return 0.0
    falls = np.linspace(0, 1 if source == "equities" else 0.1, 11).tolist()
    beyond = next((fall for fall in falls if margin(fall) <= 0), None)
    return None if beyond is None else float(brentq(margin, beyond - falls[1], beyond))
