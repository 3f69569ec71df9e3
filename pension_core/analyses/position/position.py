"""Today's balance sheet, and how it answers to interest rates."""

from dataclasses import asdict, dataclass
from typing import Any

from pension_core.basis import Basis
from pension_core.fund.cash_flows import cut_short, pv01, single_rate
from pension_core.study.sections.fund import valuation_curve


@dataclass(frozen=True)
class Position:
    """Amounts are in money. `hedge_ratio` is the assets' and swaps' PV01 over the liabilities' at market."""

    assets: float
    liabilities: float
    market_liabilities: float
    surplus: float
    funding_ratio: float
    discount_rate: float
    asset_duration: float
    liability_duration: float
    asset_pv01: float
    liability_pv01: float
    hedge_ratio: float
    benefits: float
    contributions: float
    service_cost: float
    expected_asset_return: float
    expected_liability_return: float


def analyse(basis: Basis) -> Position:
    fund, mix, means = basis.books, basis.todays_mix, basis.market.long_run.mean
    duration = float(mix @ basis.each("duration"))
    swaps = basis.study.hedge.swaps * fund.at_market.pv01
    asset_pv01 = pv01(fund.assets, duration, fund.at_market.rate) + swaps
    return Position(
        assets=fund.assets,
        liabilities=fund.liabilities,
        market_liabilities=fund.at_market.present_value,
        surplus=fund.assets - fund.liabilities,
        funding_ratio=basis.study.fund.funding_ratio,
        discount_rate=fund.valuation.rate,
        asset_duration=duration,
        liability_duration=fund.valuation.duration,
        asset_pv01=asset_pv01,
        liability_pv01=fund.valuation.pv01,
        hedge_ratio=asset_pv01 / fund.at_market.pv01 if fund.at_market.pv01 else 0.0,
        benefits=fund.benefits,
        contributions=basis.first_contributions,
        service_cost=fund.service_cost,
        expected_asset_return=float(mix @ means[1:]),
        expected_liability_return=float(means[0]),
    )


def summary(basis: Basis) -> dict[str, Any]:
    return {
        **asdict(analyse(basis)),
        "sensitivity": sensitivity(basis),
        "mix": basis.by_asset(basis.todays_mix),
        "cash_flows": [0.0, *basis.books.cash_flows.tolist()],
        "actuary_rate": actuary_rate(basis),
        "notes": notes(basis),
    }


def sensitivity(basis: Basis) -> dict[str, float]:
    """The liabilities at one point either side of their own discount rates."""
    fund = basis.books
    curve, moves = valuation_curve(basis.study.liabilities, fund.curve), {"rate_down": -0.01, "rate_up": 0.01}
    return {name: float(fund.cash_flows @ curve.plus(move).discount(fund.times)) for name, move in moves.items()}


def actuary_rate(basis: Basis) -> float | None:
    """The flat rate at which our payments are worth the actuary's figure."""
    flows, value = basis.books.cash_flows, basis.study.liabilities.actuary_value
    if value is None or not 0.1 < value / basis.books.liabilities < 10:
        return None
    return single_rate(flows, basis.books.times, value)


def notes(basis: Basis) -> list[str]:
    return [
        *(cut_short(basis.books.cash_flows) if basis.study.liabilities.basis == "cash_flows" else []),
        *basis.market.notes,
    ]
