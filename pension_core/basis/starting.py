"""A first study from the few numbers that a valuation report prints."""

import datetime
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from pension_core.basis import Basis
from pension_core.basis.editing import USUAL_CEILING
from pension_core.basis.world import futures
from pension_core.errors import InputError
from pension_core.fund.bonds import implied_mean, rate_variance
from pension_core.fund.cash_flows import duration_for
from pension_core.fund.timing import LEADS, Timing
from pension_core.strategies.engine import outcome
from pension_core.study.changes import change
from pension_core.study.migrations import FORMAT
from pension_core.study.record import Study
from pension_core.study.validation import validate

Kind = Literal["closed", "open", "public"]

_STOCK_PREMIUM, _STOCK_VOLATILITY, _CASH_VOLATILITY, _BONDS_OWN_RISK = 0.04, 0.17, 0.001, 0.01
_RATE_VOLATILITY, _BOND_DURATION = 0.008, 7.0
_TIMING: Timing = "middle"
USUAL = {"duration": 13.0, "payroll_growth": 0.03, "market_rate": 0.04}


@dataclass(frozen=True)
class Basics:
    """What a valuation report prints. `closed` and `open` plans are valued on the market, and `public` at a fixed rate.

    `lower_value` is the liabilities at a discount rate one point lower, and stands in for their `duration`. The rates
    of service cost and contributions are shares of payroll. The rest of the fund, after stocks and bonds, is cash.
    """

    kind: Kind
    name: str
    currency: str
    unit: str
    date: datetime.date
    assets: float
    liabilities: float
    discount_rate: float
    benefits: float
    stocks: float
    bonds: float
    duration: float | None = None
    lower_value: float | None = None
    market_rate: float | None = None
    indexed_share: float | None = None
    increase_cap: float | None = None
    payroll: float | None = None
    payroll_growth: float | None = None
    service_cost_rate: float | None = None
    member_rate: float | None = None
    contribution_rate: float | None = None
    deficit_payment: float | None = None
    years: int | None = None
    smoothing_years: int | None = None

    @property
    def market_yield(self) -> float:
        """Never a fixed discount rate."""
        usual = USUAL["market_rate"] if self.kind == "public" else self.discount_rate
        return usual if self.market_rate is None else self.market_rate


def new_study(basics: Basics) -> Study:
    """With our starting assumptions, and the surplus target that today's mix is expected to meet."""
    basis = _with_implied_bonds(Basis(_outline(basics)))
    expected = outcome(futures(basis.world, False), basis.opening, basis.rule).expected_funding_ratio
    gain = math.floor(1000 * (expected - basis.opening.assets) / basis.horizon) / 1000
    return change(basis.study, {"objective.surplus_target": min(max(gain, -0.25), 0.25)})


def restated(study: Study, changes: Mapping[str, Any]) -> Study:
    """With changes that are part of its first statement, so that the values stay as they were typed."""
    bases = [one.model_dump(exclude={"stated"}) for one in study.bases]
    return change(study, {"liabilities.summary.stated": None, "bases": bases, **changes})


def _liabilities(basics: Basics) -> dict[str, Any]:
    summary = {"value": basics.liabilities, "duration": _duration(basics), "benefits": basics.benefits}
    section: dict[str, Any] = {
        "basis": "summary",
        "summary": summary,
        "status": "closed" if basics.kind == "closed" else "open",
        "timing": _TIMING,
        "indexed_share": basics.indexed_share or 0.0,
        "increase_cap": basics.increase_cap,
        "increase_floor": None if basics.increase_cap is None else min(basics.increase_cap, 0.0),
    }
    if basics.kind != "closed":
        growth = USUAL["payroll_growth"] if basics.payroll_growth is None else basics.payroll_growth
        service_cost = (basics.service_cost_rate or 0.0) * (basics.payroll or 0.0)
        section |= {"payroll": basics.payroll, "payroll_growth": growth, "service_cost": service_cost}
    if basics.kind == "public":
        return section | {"discounting": "fixed", "fixed_rate": basics.discount_rate}
    return section | {"spread": round(basics.discount_rate - basics.market_yield, 12)}


def _duration(basics: Basics) -> float:
    if basics.duration or basics.lower_value is None:
        return basics.duration or USUAL["duration"]
    refusal = InputError(
        f"At a rate one point lower the liabilities cannot be {basics.lower_value:,.10g}, if they are "
        f"{basics.liabilities:,.10g} now and pay {basics.benefits:,.10g} a year. They should be some 5% to 25% more: "
        "check that all three are in the same unit, or leave it out."
    )
    if not 1.02 < basics.lower_value / basics.liabilities < 1.5 or basics.benefits <= 0 or basics.discount_rate < -0.1:
        raise refusal
    try:
        found = duration_for(
            basics.liabilities, basics.lower_value, basics.benefits, basics.discount_rate, LEADS[_TIMING]
        )
    except ValueError:
        raise refusal from None
    return round(found, 2)


def _funding(basics: Basics) -> dict[str, Any]:
    members = {"member_rate": basics.member_rate or 0.0}
    if basics.kind != "public":
        return members | {
            "rule": "fixed",
            "amount": basics.deficit_payment,
            "years": basics.years,
            "until_funded": True,
        }
    if (basics.contribution_rate is None) == (basics.years is None):
        raise InputError(
            "Give either the total contribution rate, if the law fixes it, or the amortisation period, if the actuary "
            "works the rate out each year. Leave the other blank."
        )
    if basics.years is None:
        return members | {"rule": "fixed", "contribution_rate": basics.contribution_rate}
    growth = max(USUAL["payroll_growth"] if basics.payroll_growth is None else basics.payroll_growth, 0)
    smoothing = {"smoothing_years": basics.smoothing_years or 1}
    return members | smoothing | {"rule": "amortisation", "amortisation_years": basics.years, "payment_growth": growth}


def _outline(basics: Basics) -> Study:
    if basics.liabilities <= 0:
        raise InputError(f"Liabilities cannot be {basics.liabilities:g}. Give their value, above zero.")
    if not 0 <= basics.stocks + basics.bonds <= 1 + 1e-9:
        raise InputError(f"Stocks and bonds add up to {basics.stocks + basics.bonds:.0%}. Make that 100% or less.")
    rate = basics.market_yield
    cash = round(max(1 - basics.stocks - basics.bonds, 0), 12)
    assets = [
        {
            "key": key,
            "name": key.capitalize(),
            "kind": kind,
            "weight": weight,
            "mean": round(mean, 6),
            "volatility": risk,
        }
        for key, kind, weight, mean, risk in (
            ("stocks", "equity", basics.stocks, rate + _STOCK_PREMIUM, _STOCK_VOLATILITY),
            ("bonds", "bond", basics.bonds, rate, _BONDS_OWN_RISK),
            ("cash", "cash", cash, rate, _CASH_VOLATILITY),
        )
    ]
    assets[1]["duration"] = _BOND_DURATION
    fund = {key: getattr(basics, key) for key in ("name", "currency", "unit", "date")}
    market = {
        "source": "The dashboard's starting assumptions. Replace them with your own on the Markets page.",
        "rate_volatility": _RATE_VOLATILITY,
        "correlations": [[1, 0, 0.95, 0], [0, 1, 0, 0], [0.95, 0, 1, 0], [0, 0, 0, 1]],
    }
    return validate(
        {
            "format": FORMAT,
            "fund": fund | {"assets": basics.assets},
            "liabilities": _liabilities(basics),
            "funding": _funding(basics),
            "goal": {"ceiling": USUAL_CEILING} if basics.kind == "closed" else {},
            "curve": {"rates": [rate], "source": "A flat rate"},
            "assets": assets,
            "market": market,
            "stress": {} if basics.currency.upper() == "EUR" else {"shock": "year_2008"},
        }
    )


def _with_implied_bonds(basis: Basis) -> Basis:
    """They earn what the curve implies, so that matching costs nothing."""
    duration = basis.study.assets[1].duration
    mean = implied_mean(basis.economy, duration)
    volatility = math.hypot((1 + mean) * math.sqrt(math.expm1(rate_variance(basis.economy, duration))), _BONDS_OWN_RISK)
    return basis.changed({"assets.bonds.mean": round(mean, 5), "assets.bonds.volatility": round(volatility, 4)})
