"""How likely underfunding is, under each of four return models."""

from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from pension_core.basis import Basis, weights_within
from pension_core.markets.autoregression import QUARTERS, VARIABLES, Estimates, volatility_by_horizon
from pension_core.markets.regimes import combine
from pension_core.markets.scenarios import Sampling
from pension_core.markets.us_estimates import PRINTED, REFIT
from pension_core.models.outlook import doubt
from pension_core.models.outlook.funding import Fund, Outlook, Prospect, outlook, underfunding
from pension_core.models.outlook.returns import Autoregressive, Rebasing, Source, Switching
from pension_core.study.fields import filled
from pension_core.study.sections import outlook as section
from pension_core.support.arrays import Floats
from pension_core.support.risk import by_level

MODELS: tuple[section.Model, ...] = get_args(section.Model)
_LONGEST = 50
_MOST_PATHS = 100_000


@dataclass(frozen=True)
class Setup:
    settings: section.Outlook
    estimates: Estimates
    sources: dict[section.Model, Source]
    fund: Fund
    notes: tuple[str, ...]

    @property
    def vector(self) -> Autoregressive:
        source = self.sources["vector"]
        assert isinstance(source, Autoregressive)
        return source


def inputs(basis: Basis) -> section.Outlook:
    return prepare(basis).settings


def prepare(basis: Basis) -> Setup:
    # The view on stocks is added to finished paths, so that moving it draws none.
    market = basis.with_views(equity_shift=0.0).listed_market
    typed, mix, listed = basis.study.outlook, basis.chosen_mix, len(basis.study.assets)
    growth = basis.growth_assets
    others = ~growth & (np.arange(mix.size) < listed)
    stocks, bonds = (weights_within(mix, group if group.any() else growth | others) for group in (growth, others))
    course = basis.plan if typed.basis == "fund" else None
    settings = filled(
        typed,
        horizon=min(_LONGEST, (course and course.last_year) or _LONGEST),
        equity_share=min(float(mix @ growth), 1.0),
        bond_duration=float(bonds @ basis.each("duration")),
        paths=min(basis.study.simulation.paths // 2, _MOST_PATHS),
    )
    values = settings.model_dump()
    sampling = Sampling(values["paths"] // 2 * 2, values["horizon"], basis.study.simulation.seed, True)

    estimates, liabilities = PRINTED if typed.estimates == "printed" else REFIT, basis.study.liabilities
    if typed.estimates == "own" and typed.fitted:
        estimates = typed.fitted.estimates()
    mean, duration = float(market.long_run.mean[0]), basis.books.valuation.duration
    rebasing = Rebasing(mean, duration, values["bond_duration"], liabilities.inflation) if course else None
    three = combine(market.regimes, np.array([np.eye(listed + 1)[0], [0, *stocks[:listed]], [0, *bonds[:listed]]]))
    inflation = (liabilities.inflation, liabilities.inflation_volatility)
    sources: dict[section.Model, Source] = {
        model: Switching(three, market.first_year, np.zeros((1, 3)), *inflation, sampling)
        if model == "regimes"
        else Autoregressive(estimates.process(model), rebasing, sampling)
        for model in MODELS
    }
    shifted = float(stocks @ (basis.each("kind") == "equity"))
    fund = Fund(
        funding_ratio=basis.study.fund.funding_ratio,
        stock_share=values["equity_share"],
        stock_shift=basis.study.views.equity_shift * shifted,
        plan=course,
        matching_share=min(float(mix[listed:].sum()), 1 - values["equity_share"]),
        matching_spread=basis.study.matching.spread,
        basis_risk=basis.study.matching.basis_risk,
    )
    notes = list(market.notes)
    if basis.study.fund.currency != "USD" and typed.estimates != "own":
        notes.append(
            "The three autoregressive models are US estimates, for 1952 to 2004, and not of this fund's market."
        )
    if typed.estimates == "printed":
        notes.append("The paper's printed tables are rounded too hard: they give stocks far too low a long-run return.")
    return Setup(settings, estimates, sources, fund, tuple(notes))


def analyse(setup: Setup, model: section.Model | None = None) -> Outlook:
    return outlook(setup.sources[model or setup.settings.model], setup.fund)


def chances(setup: Setup, model: section.Model | None = None) -> dict[str, Floats]:
    """Of a deficit at each date, by kind."""
    nominal, real = underfunding(setup.sources[model or setup.settings.model], setup.fund)[..., 0]
    return {"nominal": nominal, "real": real}


def band(setup: Setup, model: section.Model) -> doubt.Band:
    source = setup.sources[model]
    if isinstance(source, Switching):
        return doubt.switching_band(source, setup.fund, setup.settings.history_years)
    assert model != "regimes"
    return doubt.autoregressive_band(source, setup.fund, setup.estimates, model)


def sensitivity(setup: Setup) -> dict[str, dict[str, doubt.Remedy]]:
    shift = setup.settings.constant_shift
    return {
        name: doubt.sensitivity(setup.vector, setup.fund, size) for name, size in (("higher", shift), ("lower", -shift))
    }


def risk_by_horizon(setup: Setup, model: section.Model) -> Floats:
    assert model != "regimes"
    return volatility_by_horizon(setup.estimates.process(model), _LONGEST)


def summary(basis: Basis) -> dict[str, Any]:
    setup, liabilities = prepare(basis), basis.books.liabilities

    def described(found: Prospect, ends: Floats) -> dict[str, Any]:
        return {
            "underfunding": found.underfunding.tolist(),
            "ever_underfunded": found.ever.tolist(),
            "band": {"low": ends[0].tolist(), "high": ends[1].tolist()},
            "funding_ratio": by_level(found.ratios),
            "surplus": by_level(found.surplus * liabilities),
        }

    models = {}
    for model in MODELS:
        found, ends = analyse(setup, model), band(setup, model)
        models[model] = {
            "nominal": described(found.nominal, ends.nominal),
            "real": described(found.real, ends.real),
            "exhausted": found.exhausted.tolist(),
            "explosive_draws": ends.explosive,
        }
    risk = risk_by_horizon(setup, "vector")[[0, *range(QUARTERS - 1, QUARTERS * _LONGEST, QUARTERS)]]
    return {
        **models[setup.settings.model],
        "models": models,
        "volatility_by_horizon": dict(zip(VARIABLES[:4], risk.T.tolist(), strict=False)),
        "sensitivity": {
            name: {
                kind: {"equity_share": one.stock_share, "gap": one.gap, "underfunding": one.shifted.tolist()}
                for kind, one in remedies.items()
            }
            for name, remedies in sensitivity(setup).items()
        },
        "inputs": setup.settings.model_dump(mode="json"),
        "notes": list(setup.notes),
    }
