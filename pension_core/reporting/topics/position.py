"""Where the fund stands today."""

import numpy as np

from pension_core.analyses.position import analyse, notes
from pension_core.basis.derived import books, course, holdings, market, todays_mix
from pension_core.reporting.blocks import (
    FUNDING_RATIO,
    LONG_TERM_VIEW,
    SHORT_TERM_VIEW,
    Answer,
    Axis,
    Block,
    Chart,
    Column,
    Detail,
    Figure,
    Series,
    Table,
    Topic,
    measures_table,
    steady_range,
)
from pension_core.reporting.formats import money, percent, years
from pension_core.reporting.looks import LIABILITIES, Look, asset_look
from pension_core.study.record import Study


def _finding(study: Study) -> str:
    position, amount = analyse(study), money(study)
    gap = amount(abs(position.surplus))
    standing = f"a surplus of {gap}" if position.surplus > 0 else f"a deficit of {gap}"
    if gap == amount(0):
        standing = "neither surplus nor deficit"
    return (
        f"The fund holds {amount(position.assets)} against promises worth {amount(position.liabilities)}: "
        f"it is {percent()(position.funding_ratio)} funded, with {standing}."
    )


def _answer(study: Study) -> Answer:
    position, amount = analyse(study), money(study)
    figures = [
        Figure("Funding ratio", position.funding_ratio, percent(1), "Assets over liabilities"),
        Figure(
            "Deficit" if position.surplus < 0 else "Surplus",
            abs(position.surplus),
            amount,
            "Between assets and liabilities",
        ),
        Figure(
            "Liabilities' duration",
            position.liability_duration,
            years(),
            "The average wait for a payment",
            "Macaulay duration. A one-point fall in rates raises the liabilities by about this many percent.",
        ),
        Figure(
            "Rate risk hedged",
            position.hedge_ratio,
            percent(),
            "By today's mix",
            "The hedge ratio: what the assets gain when rates fall, over what the liabilities gain (their PV01s).",
        ),
    ]
    return Answer(_finding(study), figures, [balance_sheet(study)], notes(study))


def balance_sheet(study: Study) -> Chart:
    fund, sides = books(study), ["Assets", "Liabilities"]
    series = [
        Series(asset.name, sides, [weight * fund.assets, None], asset_look(place), "bar")
        for place, (asset, weight) in enumerate(zip(holdings(study), todays_mix(study), strict=True))
        if weight
    ]
    series.append(Series("Promised benefits", sides, [None, fund.liabilities], Look("#A9AFB6"), "bar", in_legend=False))
    span = steady_range(0, max(fund.assets, 1.25 * fund.liabilities), fund.liabilities / 1.5)
    return Chart("What we hold and what we owe", Axis(), Axis("", money(study), span), series, stacked=True)


def _balance_details(study: Study) -> list[Block]:
    position, amount = analyse(study), money(study)
    small, flow = money(study, position.liability_pv01), money(study, position.benefits or None)
    rows = [
        ("Value today", amount, [position.assets, position.liabilities]),
        ("Duration", years(), [position.asset_duration, position.liability_duration]),
        ("Rise if rates fall 0.01 points (PV01)", small, [position.asset_pv01, position.liability_pv01]),
        ("Long-run yearly growth", percent(2), [position.expected_asset_return, position.expected_liability_return]),
        ("Added this year: contributions, and benefits earned", flow, [position.contributions, position.service_cost]),
        ("Benefits paid this year", flow, [position.benefits, position.benefits]),
    ]
    return [measures_table("The balance sheet", ["Assets", "Liabilities"], rows, study.fund.description)]


def payments(study: Study) -> list[Chart]:
    fund = books(study)
    times = np.arange(1.0, fund.cash_flows.size + 1)
    return [
        Chart(
            "Benefits earned so far, by year of payment",
            Axis("Years from now"),
            Axis("", money(study, fund.cash_flows.max())),
            [Series("Benefits", times, fund.cash_flows, Look(LIABILITIES.colour), "bar")],
        ),
        Chart(
            "The interest rates that value them",
            Axis("Years to payment"),
            Axis("Zero-coupon rate", percent(2)),
            [Series("Rate", times, fund.curve.rate(times), Look(LIABILITIES.colour))],
            caption=study.curve.source,
        ),
        *_run_off(study),
    ]


def _run_off(study: Study) -> list[Chart]:
    if study.liabilities.status == "open":
        return []
    fund = books(study)
    path, times = course(study, fund.cash_flows.size), np.arange(fund.cash_flows.size + 1.0)
    across, look = Axis("Years from now"), Look(LIABILITIES.colour)
    values = Series("Liabilities", times, path.values * fund.liabilities, look)
    return [
        Chart("What is still owed, as the plan runs off", across, Axis("Expected value", money(study)), [values]),
        Chart(
            "The liabilities grow shorter",
            across,
            Axis("Duration, years", years()),
            [Series("Duration", times, path.durations, look)],
        ),
    ]


def assumptions(study: Study) -> list[Block]:
    viewed = market(study)
    coming, usual = viewed.by_year(1), viewed.long_run
    titles = [
        "Long-run return",
        "Long-run volatility",
        "Return this year",
        *(f"Return in {name}" for name in viewed.names),
    ]
    values = np.column_stack([usual.mean, usual.volatility, coming.mean[0], viewed.regimes.means.T])
    names = ["Liabilities", *(asset.name for asset in holdings(study))]
    return [
        Table(
            "Expected yearly returns under our views",
            [Column("Series"), *(Column(title, percent(1)) for title in titles)],
            [[name, *row] for name, row in zip(names, values.tolist(), strict=True)],
            caption=study.market.source,
        )
    ]


TOPIC = Topic(
    title="Overview",
    question="Where do we stand, and what is there to decide?",
    answer=_answer,
    finding=_finding,
    details=[
        Detail("Balance sheet", _balance_details),
        Detail("Benefit payments", payments),
        Detail("Market assumptions", assumptions),
    ],
    controls={FUNDING_RATIO, LONG_TERM_VIEW, SHORT_TERM_VIEW},
    method=[
        "The liabilities are the benefits earned so far, each discounted at the curve's rate for its date. "
        "The assets are the funding ratio times the liabilities, so that slider moves the assets alone.",
        "Each finding comes from its own model, applied to the same fund, market and views. The models ask different "
        "questions, so their suggested mixes need not agree.",
    ],
)
