"""Benefit cash flows and their value. Payments fall `lead` years before the end of years 1, 2, and so on."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pension_core.errors import InputError
from pension_core.fund.curve import Curve, make_curve
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo

_BASIS_POINT = 1e-4
_SHAPED_YEARS = 90
_RUN_OFF = 0.1


@dataclass(frozen=True)
class Valuation:
    """`duration` is Macaulay's. `rate` is the single yearly rate that gives the same value as the curve."""

    present_value: float
    duration: float
    rate: float

    @property
    def pv01(self) -> float:
        return pv01(self.present_value, self.duration, self.rate)


def pv01(value: float, duration: float, rate: float) -> float:
    """The rise in a value when rates fall by one basis point."""
    return value * duration / (1 + rate) * _BASIS_POINT


def cohort_cash_flows(entry_age: int, retirement_age: int, final_age: int) -> Floats:
    """Benefits already earned, when each year's cohort is the same size and retires with one unit.

    A cohort that has served k of its n years has earned k / n, paid in equal parts from retirement to the final age.
    This equals equation 22 of Kawaguchi and Hibiki (2014), and holds for ages that their equation does not cover.
    """
    working, retired = retirement_age - entry_age, final_age - retirement_age
    earned = np.concatenate([np.ones(retired), np.arange(working - 1, 0, -1) / working, np.zeros(retired - 1)])
    return np.convolve(earned, np.full(retired, 1 / retired), mode="valid")


@memo
def shaped_cash_flows(value: float, duration: float, benefits: float, curve: Curve, lead: float = 0.0) -> Floats:
    """Smooth payments with this first payment, value and duration: benefits (1 + s / 10)^a e^(-b s), s years later."""
    from scipy.optimize import brentq
    from scipy.special import logsumexp

    later = np.arange(float(_SHAPED_YEARS))
    prices = np.log(benefits / value * curve.discount(later + 1 - lead))

    def logs(rise: float) -> Floats:
        shape = rise * np.log1p(later / 10)
        return np.asarray(shape - later * brentq(lambda fall: logsumexp(prices + shape - fall * later), -20, 40))

    try:
        rise = brentq(lambda rise: np.exp(prices + logs(rise)) @ (later + 1 - lead) - duration, -30, 80)
    except ValueError:
        raise InputError(
            f"liabilities.summary: no smooth payments start at {benefits:g} a year and have a value of {value:g} and a "
            f"duration of {duration:g}. Check that the amounts are in the same unit, or give the cash flows."
        ) from None
    flows = benefits * np.exp(logs(rise))
    return np.asarray(flows[: np.flatnonzero(flows > 1e-7 * flows.max())[-1] + 1])


def duration_for(value: float, lower_value: float, benefits: float, rate: float, lead: float) -> float:
    """The duration of the smooth payments that are worth `lower_value` at a rate one point lower."""
    from scipy.optimize import brentq

    def gap(duration: float) -> float:
        flows = shaped_cash_flows(value, duration, benefits, make_curve([1.0], [rate]), lead)
        return float(flows @ (0.99 + rate) ** -(np.arange(1.0, flows.size + 1) - lead)) - lower_value

    upper = float(np.log(lower_value / value) / np.log((1 + rate) / (0.99 + rate)))  # as if it were one payment
    return float(brentq(gap, 0.85 * upper, upper, xtol=1e-4))


def spread_for(cash_flows: Floats, times: Floats, curve: Curve, value: float, least: float, most: float) -> float:
    """Over the curve, at which the payments have that value."""
    from scipy.optimize import brentq

    return float(brentq(lambda one: cash_flows @ curve.plus(one).discount(times) / value - 1, least, most, xtol=1e-14))


def beyond_the_curve(cash_flows: Floats, times: Floats, curve: Curve, terms: Sequence[float]) -> list[str]:
    """A note, if much of the value lies past the last of a curve's quoted `terms`. One term is a flat rate."""
    values = cash_flows * curve.discount(times)
    share = float(values[times > terms[-1]].sum() / values.sum())
    if len(terms) < 2 or share < 0.005:
        return []
    return [
        f"{share:.0%} of the value lies past the curve's end at {terms[-1]:g} years, where its last rate is held flat."
    ]


def cut_short(cash_flows: Floats) -> list[str]:
    """A warning, if the payments stop while they are still large."""
    if (share := cash_flows[-1] / cash_flows.max()) < _RUN_OFF:
        return []
    return [
        f"The payments stop in year {cash_flows.size} at {share:.0%} of their peak. If benefits go on after that, "
        "the liabilities and their duration are understated. Ask for the full projection."
    ]


def value_cash_flows(cash_flows: Floats, curve: Curve, times: Floats | None = None) -> Valuation:
    """Value the payments, made at `times` if those are not the years' ends."""
    years = np.arange(1.0, cash_flows.size + 1) if times is None else times
    values = cash_flows * curve.discount(years)
    total = float(values.sum())
    return Valuation(total, round(float(years @ values) / total, 10), single_rate(cash_flows, years, total))


def single_rate(cash_flows: Floats, years: Floats, value: float) -> float:
    """Newton's method on the log of the value, which is convex and falling in the continuous rate."""
    rate = 0.0
    for _ in range(50 if years @ cash_flows else 0):  # a payment due today has the same value at any rate
        values = cash_flows * np.exp(-rate * years)
        step = float(np.log(values.sum() / value) * values.sum() / (years @ values))
        rate += step
        if abs(step) < 1e-14:
            break
    return round(float(np.expm1(rate)), 12)
