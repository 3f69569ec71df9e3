"""How likely underfunding is, under each of four return models."""

from dataclasses import dataclass
from typing import Any, get_args

import numpy as np

from pension_core.basis.derived import books, chosen_mix, growth_assets, holdings, listed_market, plan, weights_within
from pension_core.markets.autoregression import QUARTERS, VARIABLES, Estimates, volatility_by_horizon
from pension_core.markets.regimes import combine
from pension_core.markets.scenarios import Sampling
from pension_core.markets.us_estimates import PRINTED, REFIT
from pension_core.models.outlook import doubt
from pension_core.models.outlook.funding import Fund, Outlook, Prospect, outlook, underfunding
from pension_core.models.outlook.returns import Autoregressive, Rebasing, Source, Switching
from pension_core.study.record import Study
from pension_core.study.sections import outlook as section
from pension_core.support.arrays import Floats
from pension_core.support.risk import by_level

MODELS: tuple[section.Model, ...] = get_args(section.Model)
_LONGEST = 50
_MOST_PATHS = 100_000


@dataclass(frozen=True)
class Brief:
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


def inputs(study: Study) -> section.Outlook:
    return brief(study).settings


def brief(study: Study) -> Brief:
    # The view on stocks is added to finished paths, so that moving it draws none.
    viewed = listed_market(study.model_copy(update={"views": study.views.model_copy(update={"equity_shift": 0.0})}))
    own, mix, listed = study.outlook, chosen_mix(study), len(study.assets)
    growth = growth_assets(study)
    others = ~growth & (np.arange(mix.size) < listed)
    stocks, bonds = (weights_within(mix, group if group.any() else growth | others) for group in (growth, others))
    course = plan(study) if own.basis == "fund" else None
    settings = own._filled(
        horizon=min(_LONGEST, (course and course.last_year) or _LONGEST),
        equity_share=min(float(mix @ growth), 1.0),
        bond_duration=float(bonds @ [asset.duration for asset in holdings(study)]),
        paths=min(study.simulation.paths // 2, _MOST_PATHS),
    )
    values = settings.model_dump()
    sampling = Sampling(values["paths"] // 2 * 2, values["horizon"], study.simulation.seed, True)

    estimates, liabilities = PRINTED if own.estimates == "printed" else REFIT, study.liabilities
    if own.estimates == "own" and own.fitted:
        estimates = own.fitted._estimates()
    mean, duration = float(viewed.long_run.mean[0]), books(study).valuation.duration
    rebasing = Rebasing(mean, duration, values["bond_duration"], liabilities.inflation) if course else None
    three = combine(viewed.regimes, np.array([np.eye(listed + 1)[0], [0, *stocks[:listed]], [0, *bonds[:listed]]]))
    inflation = (liabilities.inflation, liabilities.inflation_volatility)
    sources: dict[section.Model, Source] = {
        model: Switching(three, viewed.first_year, np.zeros((1, 3)), *inflation, sampling)
        if model == "regimes"
        else Autoregressive(estimates.process(model), rebasing, sampling)
        for model in MODELS
    }
    shifted = float(stocks @ [asset.kind == "equity" for asset in holdings(study)])
    fund = Fund(
        funding_ratio=study.fund.funding_ratio,
        stock_share=values["equity_share"],
        stock_shift=study.views.equity_shift * shifted,
        plan=course,
        matching_share=min(float(mix[listed:].sum()), 1 - values["equity_share"]),
        matching_spread=study.matching.spread,
        basis_risk=study.matching.basis_risk,
    )
    notes = list(viewed.notes)
    if study.fund.currency != "USD" and own.estimates != "own":
        notes.append(
            "The three autoregressive models are US estimates, for 1952 to 2004, and not of this fund's market."
        )
    if own.estimates == "printed":
        notes.append("The paper's printed tables are rounded too hard: they give stocks far too low a long-run return.")
    return Brief(settings, estimates, sources, fund, tuple(notes))


def analyse(asked: Brief, model: section.Model | None = None) -> Outlook:
    return outlook(asked.sources[model or asked.settings.model], asked.fund)


def chances(asked: Brief, model: section.Model | None = None) -> dict[str, Floats]:
    """Of a deficit at each date, by basis."""
    nominal, real = underfunding(asked.sources[model or asked.settings.model], asked.fund)[..., 0]
    return {"nominal": nominal, "real": real}


def band(asked: Brief, model: section.Model) -> doubt.Band:
    source = asked.sources[model]
    if isinstance(source, Switching):
        return doubt.switching_band(source, asked.fund, asked.settings.history_years)
    assert model != "regimes"
    return doubt.autoregressive_band(source, asked.fund, asked.estimates, model)


def sensitivity(asked: Brief) -> dict[str, dict[str, doubt.Remedy]]:
    shift = asked.settings.constant_shift
    return {
        name: doubt.sensitivity(asked.vector, asked.fund, size) for name, size in (("higher", shift), ("lower", -shift))
    }


def risk_by_horizon(asked: Brief, model: section.Model) -> Floats:
    assert model != "regimes"
    return volatility_by_horizon(asked.estimates.process(model), _LONGEST)


def summary(study: Study) -> dict[str, Any]:
    asked, liabilities = brief(study), books(study).liabilities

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
        found, ends = analyse(asked, model), band(asked, model)
        models[model] = {
            "nominal": described(found.nominal, ends.nominal),
            "real": described(found.real, ends.real),
            "exhausted": found.exhausted.tolist(),
            "explosive_draws": ends.explosive,
        }
    risk = risk_by_horizon(asked, "vector")[[0, *range(QUARTERS - 1, QUARTERS * _LONGEST, QUARTERS)]]
    return {
        **models[asked.settings.model],
        "models": models,
        "volatility_by_horizon": dict(zip(VARIABLES[:4], risk.T.tolist(), strict=False)),
        "sensitivity": {
            name: {
                basis: {"equity_share": one.stock_share, "gap": one.gap, "underfunding": one.shifted.tolist()}
                for basis, one in remedies.items()
            }
            for name, remedies in sensitivity(asked).items()
        },
        "inputs": asked.settings.model_dump(mode="json"),
        "notes": list(asked.notes),
    }
