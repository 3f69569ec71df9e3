"""Changes to a study that touch several of its sections at once."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from pension_core.basis import Basis
from pension_core.errors import InputError
from pension_core.fund.bonds import implied_mean
from pension_core.study.changes import change
from pension_core.study.record import Study
from pension_core.study.sections.limits import MATCHING_KEY
from pension_core.support.arrays import Floats

# Our starting assumptions for a kind of asset: its return over the curve's yield, its volatility, its duration,
# and its correlation with the others of its kind.
_TYPICAL = {
    "equity": (0.03, 0.17, 0.0, 0.75),
    "bond": (-0.003, 0.05, 7.0, 0.9),
    "cash": (-0.01, 0.008, 0.0, 0.5),
    "other": (0.02, 0.14, 0.0, 0.6),
}
_KIND_WORDS = {
    "cash": r"cash|bill|money|^rf$|shv",
    "bond": r"bond|gilt|treas|credit|yield|fixed|jgb|ief|tip|hyg|bwx",
    "other": r"propert|estate|reit|commod|gold|hedge|private",
}
USUAL_CEILING = 1.05
_OWN_ESTIMATES = {"market.liability_mean": None, "market.liability_volatility": None}


def _typical_asset(basis: Basis, kind: str, duration: float | None) -> dict[str, Any]:
    """On the market convention, bonds and cash earn what the curve implies."""
    premium, volatility, usual_duration, _ = _TYPICAL[kind]
    mean = basis.books.at_market.rate - basis.books.spread + premium
    if basis.on_market and kind in ("bond", "cash"):
        mean = implied_mean(basis.economy, usual_duration if duration is None else duration)
    return {"kind": kind, "mean": round(mean, 4), "volatility": volatility, "duration": usual_duration}


def likely_kind(name: str) -> str:
    return next((kind for kind, words in _KIND_WORDS.items() if re.search(words, name, re.IGNORECASE)), "equity")


def with_assets_worth(study: Study, assets: float) -> Study:
    return change(study, {"fund.funding_ratio": funding_ratio(assets, Basis(study).books.liabilities)})


def revalued(study: Study, changes: Mapping[str, Any], assets: float | None = None) -> Study:
    """With other liabilities or another curve.

    Their return and risk are derived afresh, and the assets stay in money.
    """
    return with_assets_worth(
        change(study, {**changes, **_OWN_ESTIMATES}), Basis(study).books.assets if assets is None else assets
    )


def funding_ratio(assets: float, liabilities: float) -> float:
    if not 0.2 <= assets / liabilities <= 2.5:
        raise InputError(
            f"Assets of {assets:,.6g} against liabilities of {liabilities:,.6g} make a funding ratio of "
            f"{assets / liabilities:.0%}, and it must be from 20% to 250%. Check that both are in the same unit."
        )
    return assets / liabilities


def with_asset_classes(study: Study, rows: Sequence[Mapping[str, Any]]) -> Study:
    """The assets become `rows`. One with the `key` of an asset keeps its other fields, and one with none is new.

    A new asset starts from the typical figures for its kind, and moves as a noisy copy of its peers.
    """
    old = {asset.key: asset.model_dump() for asset in study.assets}
    assets: list[dict[str, Any]] = []
    for row in rows:
        given = {field: value for field, value in row.items() if value is not None and value == value}
        if given.get("key") not in old:
            taken = {MATCHING_KEY, *old, *(asset["key"] for asset in assets)}
            kind = given.get("kind") or likely_kind(given.get("name", ""))
            typical = _typical_asset(Basis(study), kind, given.get("duration"))
            given = typical | given | {"key": _new_key(given.get("name", ""), taken)}
        assets.append(old.get(given["key"], {}) | given)
    keys = {MATCHING_KEY, *(asset["key"] for asset in assets)}
    groups = [
        group.model_dump() | {"assets": [key for key in group.assets if key in keys]} for group in study.limits.groups
    ]
    changes: dict[str, Any] = {"assets": assets, "limits.groups": [group for group in groups if group["assets"]]}

    peers = np.array([np.eye(len(old) + 1)[0], *(_peers(study, asset) for asset in assets)])
    shared = np.array(
        [1.0, *(1.0 if asset["key"] in old else _TYPICAL.get(asset["kind"], (0.0,))[-1] for asset in assets)]
    )
    if study.market.correlations is not None:
        return change(
            study, changes | {"market.correlations": _extended(np.array(study.market.correlations), peers, shared)}
        )
    # A new asset's regimes are its peers', and its views then re-centre them.
    sizes = np.where(peers.any(axis=1), 0, 0.01)
    regimes = [
        {
            "name": regime.name,
            "means": shared * (peers @ regime.means),
            "volatilities": peers @ regime.volatilities + sizes,
            "correlations": _extended(np.array(regime.correlations), peers, shared),
        }
        for regime in study.market.regimes
    ]
    return change(study, changes | {"market.regimes": regimes})


def with_todays_economy(study: Study) -> Study:
    """The market convention, with the defaults of a new study. The curve then sets the liabilities' return."""
    changes: dict[str, Any] = {"economy": {}, "market.liability_mean": None, "goal.risk": "needed"}
    if study.liabilities.status == "closed" and study.goal.ceiling is None:
        changes["goal.ceiling"] = max(USUAL_CEILING, study.goal.funding_ratio)
    return change(study, changes)


def with_typed_market(study: Study) -> Study:
    """Drop the estimated regimes, and keep their long-run correlations."""
    keys: dict[str, Any] = {
        "market.regimes": [],
        "market.transition": [],
        "views.expansion_probability": None,
        "market.source": "",
    }
    return change(study, keys | {"market.correlations": long_run_correlations(study)})


def long_run_correlations(study: Study) -> Floats:
    """Of the liabilities and the assets. One without volatility has none."""
    long_run = Basis(study).listed_market.long_run
    scale = np.maximum(long_run.volatility, 1e-9)
    result = (long_run.covariance + long_run.covariance.T) / 2 / np.outer(scale, scale)
    np.fill_diagonal(result, 1)
    return np.asarray(np.round(result, 10))


def _new_key(name: str, taken: set[str]) -> str:
    stem = re.sub(r"^[^a-z]+|_$", "", re.sub(r"[^a-z0-9]+", "_", str(name).lower()))[:50] or "asset"
    return next(key for key in (stem, *(f"{stem}_{number}" for number in range(2, len(taken) + 3))) if key not in taken)


def _peers(study: Study, asset: Mapping[str, Any]) -> Floats:
    """Weights on the old series: an old asset is itself, a bond follows the liabilities, and `other` follows stocks."""
    weights = np.array([False, *(old.key == asset["key"] for old in study.assets)])
    if not weights.any():
        kind = "equity" if asset["kind"] == "other" else asset["kind"]
        weights = np.array([kind == "bond", *(old.kind == kind != "bond" for old in study.assets)])
    return np.asarray(weights / max(weights.sum(), 1))


def _extended(correlations: Floats, peers: Floats, shared: Floats) -> Floats:
    covariance = peers @ correlations @ peers.T
    scale = shared / np.sqrt(np.maximum(np.diag(covariance), 1e-12))
    result = (covariance + covariance.T) / 2 * np.outer(scale, scale)
    np.fill_diagonal(result, 1)
    return np.asarray(np.round(result, 10))
