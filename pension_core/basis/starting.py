"""A first study from the few numbers that a valuation report prints."""

import datetime
import math
from dataclasses import dataclass
from typing import Any

from pension_core.basis import Basis
from pension_core.basis.editing import funding_ratio
from pension_core.basis.world import futures
from pension_core.errors import InputError
from pension_core.fund.bonds import implied_mean, rate_variance
from pension_core.strategies.engine import project
from pension_core.strategies.investment import Fixed
from pension_core.study.changes import change
from pension_core.study.migrations import FORMAT
from pension_core.study.record import Study
from pension_core.study.validation import validate

_STOCK_PREMIUM, _STOCK_VOLATILITY, _CASH_VOLATILITY, _BONDS_OWN_RISK = 0.04, 0.17, 0.001, 0.01
_RATE_VOLATILITY, _PAYROLL_GROWTH = 0.008, 0.03


@dataclass(frozen=True)
class Basics:
    """The rest of the fund, after stocks and bonds, is cash.

    `market_rate` is the yield of government bonds. Liabilities that are valued on the market may leave it out.
    """

    name: str
    currency: str
    unit: str
    date: datetime.date
    assets: float
    liabilities: float
    duration: float
    benefits: float
    contributions: float
    stocks: float
    bonds: float
    bond_duration: float
    discount_rate: float
    status: str
    discounting: str = "market"
    market_rate: float | None = None
    indexed_share: float = 0.0
    increase_cap: float | None = None


def new_study(basics: Basics) -> Study:
    """With our starting assumptions. The target is to keep the funding ratio, or to lose no more than today's mix."""
    basis = _with_implied_bonds(Basis(_outline(basics)))
    mix = basis.todays_mix
    expected = project(futures(basis.world, False), basis.opening, Fixed(mix, mix), trades=False).expected_funding_ratio
    gain = math.floor(1000 * (expected - basis.opening.assets) / basis.horizon) / 1000
    return change(basis.study, {"objective.surplus_target": max(min(gain, 0.0), -0.25)})


def _outline(basics: Basics) -> Study:
    if basics.liabilities <= 0:
        raise InputError(f"Liabilities cannot be {basics.liabilities:g}. Give their value, above zero.")
    if not 0 <= basics.stocks + basics.bonds <= 1 + 1e-9:
        raise InputError(f"Stocks and bonds add up to {basics.stocks + basics.bonds:.0%}. Make that 100% or less.")
    if basics.discounting == "fixed" and basics.market_rate is None:
        raise InputError("A fixed discount rate says nothing of the market. Give the market yield too.")
    rate = basics.discount_rate if basics.market_rate is None else basics.market_rate
    liabilities: dict[str, Any] = {
        "basis": "summary",
        "summary": {"value": basics.liabilities, "duration": basics.duration, "benefits": basics.benefits},
        **{key: getattr(basics, key) for key in ("status", "discounting", "indexed_share", "increase_cap")},
        "increase_floor": None if basics.increase_cap is None else min(basics.increase_cap, 0.0),
        "payroll_growth": _PAYROLL_GROWTH if basics.status == "open" else None,
    }
    if basics.discounting == "fixed":
        liabilities["fixed_rate"] = basics.discount_rate
    else:
        liabilities["spread"] = round(basics.discount_rate - rate, 12)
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
    assets[1]["duration"] = basics.bond_duration
    fund = {key: getattr(basics, key) for key in ("name", "currency", "unit", "date", "contributions")}
    market = {
        "source": "The dashboard's starting assumptions. Replace them with your own on the Markets page.",
        "rate_volatility": _RATE_VOLATILITY,
        "correlations": [[1, 0, 0.95, 0], [0, 1, 0, 0], [0.95, 0, 1, 0], [0, 0, 0, 1]],
    }
    return validate(
        {
            "format": FORMAT,
            "fund": fund | {"funding_ratio": funding_ratio(basics.assets, basics.liabilities)},
            "liabilities": liabilities,
            "curve": {"rates": [rate], "source": "A flat rate"},
            "assets": assets,
            "market": market,
        }
    )


def _with_implied_bonds(basis: Basis) -> Basis:
    """They earn what the curve implies, so that matching costs nothing."""
    duration = basis.study.assets[1].duration
    mean = implied_mean(basis.economy, duration)
    volatility = math.hypot((1 + mean) * math.sqrt(math.expm1(rate_variance(basis.economy, duration))), _BONDS_OWN_RISK)
    return basis.changed({"assets.bonds.mean": round(mean, 5), "assets.bonds.volatility": round(volatility, 4)})
