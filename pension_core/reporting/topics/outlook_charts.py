"""The outlook's charts and further views."""

from dataclasses import replace

import numpy as np

from pension_core.analyses import outlook
from pension_core.analyses.outlook import MODELS, Brief, analyse, brief
from pension_core.basis.derived import books
from pension_core.markets.autoregression import BILL, BOND, QUARTERS, STOCK
from pension_core.models.outlook.doubt import DRAWS
from pension_core.models.outlook.funding import Prospect
from pension_core.reporting.blocks import Axis, Block, Chart, Guide, Series
from pension_core.reporting.common import fan_series, ratio_axis
from pension_core.reporting.formats import money, percent, points
from pension_core.reporting.looks import ASSETS, GREY, series_look
from pension_core.study.record import Study
from pension_core.study.sections.outlook import Model
from pension_core.support.arrays import Floats

MODEL_NAMES = {
    "regimes": "Our own market",
    "vector": "Vector autoregression",
    "separate": "Independent shocks",
    "ar1": "AR(1)",
}
BASES = {"nominal": "in money", "real": "in purchasing power"}
_LOOKS = {model: series_look(place) for place, model in enumerate(MODELS)}
_YEARS = Axis("Years from now")
_CHANCE = Axis("Chance", percent(), (0, 1.02))


def _times(values: Floats) -> Floats:
    return np.arange(float(values.shape[-1]))


def ratio_fan(prospect: Prospect, words: str) -> Chart:
    stops = prospect.ratios.shape[1] < prospect.underfunding.size
    return Chart(
        f"The funding ratio, {words}",
        _YEARS,
        ratio_axis(prospect.ratios[1].min(), prospect.ratios[2].max()),
        fan_series(_times(prospect.ratios), prospect.ratios, ASSETS),
        [Guide("y", 1)],
        caption="It stops when under a quarter of today's liabilities is left." * stops,
    )


def chances(asked: Brief, basis: str, ever: bool = False) -> Chart:
    def curve_of(model: Model) -> Floats:
        if not ever and model != asked.settings.model:  # the chosen model's whole outlook is already there
            return outlook.chances(asked, model)[basis]
        prospect: Prospect = getattr(analyse(asked, model), basis)
        return prospect.ever if ever else prospect.underfunding

    curves = {model: curve_of(model) for model in MODELS}
    series = [Series(MODEL_NAMES[model], _times(curve), curve, _LOOKS[model]) for model, curve in curves.items()]
    when = "at any time so far" if ever else "at each date"
    return Chart(f"The chance of a deficit {when}, {BASES[basis]}", _YEARS, _CHANCE, series)


def purchasing_power(study: Study) -> list[Block]:
    asked = brief(study)
    return [ratio_fan(analyse(asked).real, BASES["real"]), chances(asked, "real")]


def at_any_time(study: Study) -> list[Block]:
    return [chances(brief(study), basis, ever=True) for basis in BASES]


def surplus(study: Study) -> list[Block]:
    result, liabilities = analyse(brief(study)), books(study).liabilities
    return [
        Chart(
            f"The surplus, {words}",
            _YEARS,
            Axis("Surplus or deficit", money(study)),
            fan_series(_times(result.exhausted), getattr(result, basis).surplus * liabilities, ASSETS),
            [Guide("y", 0)],
            caption="In the money of each year. Benefits that the sponsor pays for an empty fund count as a deficit.",
        )
        for basis, words in BASES.items()
    ]


def bands(study: Study) -> list[Block]:
    asked = brief(study)
    blocks: list[Block] = [
        f"Each model's parameters are estimates. We draw {DRAWS} other sets that the same history could have given, "
        "and shade where nine in ten of their curves lie."
    ]
    for model in MODELS:
        found, central, series = outlook.band(asked, model), outlook.chances(asked, model), []
        for place, (basis, words) in enumerate(BASES.items()):
            (low, high), look = getattr(found, basis), series_look(place)
            series.append(Series(words.capitalize(), _times(low), high, look, "band", low, in_legend=False))
            series.append(Series(words.capitalize(), _times(low), central[basis], look))
        caption = f"{found.explosive} further draws were explosive, and were set aside."
        if model == "regimes":
            caption = f"For means estimated from {asked.settings.history_years:g} years of history."
        blocks.append(Chart(f"The chance of a deficit: {MODEL_NAMES[model]}", _YEARS, _CHANCE, series, caption=caption))
    return blocks


def by_horizon(study: Study) -> list[Block]:
    asked = brief(study)
    risks = {model: outlook.risk_by_horizon(asked, model) for model in MODELS[1:]}
    times = np.arange(1, len(risks["vector"]) + 1) / QUARTERS
    across, up = (
        Axis("Years held"),
        Axis("Volatility, at a yearly rate", percent(), (0, 0.05 * np.ceil(20 * risks["separate"][:, STOCK].max()))),
    )
    assets = {"Stocks": STOCK, "Ten-year bonds": BOND, "Treasury bills": BILL}
    return [
        Chart(
            "The risk of stocks, in each model",
            across,
            up,
            [Series(MODEL_NAMES[m], times, r[:, STOCK], _LOOKS[m]) for m, r in risks.items()],
        ),
        Chart(
            "The risk of each asset, in the vector autoregression",
            across,
            up,
            [Series(name, times, risks["vector"][:, place], series_look(place + 3)) for name, place in assets.items()],
        ),
    ]


def sensitivity(study: Study) -> list[Block]:
    asked = brief(study)
    blocks: list[Block] = [
        f"The vector autoregression's constant for stocks is moved by {percent()(asked.settings.constant_shift)} of "
        "its size. We then look for the share of stocks that comes closest to restoring the curve."
    ]
    for direction, remedies in outlook.sensitivity(asked).items():
        for basis, one in remedies.items():
            times = _times(one.original)
            series = [
                Series("As estimated", times, one.original, replace(GREY, dash="solid")),
                Series(f"{direction.capitalize()} constant", times, one.shifted, series_look(1)),
                Series(f"With {percent()(one.stock_share)} in stocks", times, one.restored, series_look(2)),
            ]
            caption = f"The closest mix is typically {points()(one.gap)} from the first curve."
            blocks.append(
                Chart(f"A {direction} constant: deficits {BASES[basis]}", _YEARS, _CHANCE, series, caption=caption)
            )
    return blocks
