"""Changes to a study that touch several of its sections at once."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pension_core.basis import Basis
from pension_core.fund.bonds import implied_mean
from pension_core.fund.curve import Curve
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
_MOVE_THE_BALANCE = ("liabilities", "curve", "economy", "bases", "fund.funding_ratio", "fund.assets")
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


def in_money(study: Study) -> Study:
    """Just as it is, but with assets that stay in money and a summary that is revalued, as a new study has."""
    if study.fund.assets and study.liabilities.revalue:
        return study
    assets = {} if study.fund.assets else {"fund.assets": float(f"{Basis(study).books.assets:.13g}")}
    return change(study, assets | {"liabilities.revalue": True})


def own_figure(study: Study) -> Study:
    """Without any what-if of the funding ratio."""
    return change(study, {"fund.assets": study.fund.own_assets}) if study.fund.own_assets else study


def edited(study: Study, changes: Mapping[str, Any]) -> Study:
    """A change as a person means it: amounts stay as they were typed, and expected returns follow a new curve."""
    if not any(key.startswith(_MOVE_THE_BALANCE) for key in changes):
        return change(study, changes)
    changed = change(in_money(study), changes)
    return changed if changed.curve == study.curve else change(changed, returns_on(Basis(study), changed.curve.zeros()))


def with_payments(study: Study, changes: Mapping[str, Any]) -> Study:
    """With the actuary's own cash flows among the changes. Their return and risk are derived afresh."""
    return edited(change(study, _OWN_ESTIMATES), {"liabilities.basis": "cash_flows", **changes})


def returns_on(basis: Basis, curve: Curve) -> dict[str, float]:
    """The expected returns on another curve. Bonds move by what it implies for them, and all else as cash does."""
    economies = replace(basis.economy, curve=curve), basis.economy

    def moved(mean: float, duration: float) -> float:
        new, old = (implied_mean(economy, duration) for economy in economies)
        return round(mean + new - old, 8)

    found = {
        f"assets.{one.key}.mean": moved(one.mean, one.duration * (one.kind == "bond")) for one in basis.study.assets
    }
    if (typed := basis.study.market.liability_mean) is not None:
        found["market.liability_mean"] = moved(typed, basis.books.at_market.duration)
    return found


def returns_note(before: Study, after: Study) -> list[str]:
    """What a new curve has done to the expected returns, if anything."""
    old = {asset.key: asset.mean for asset in before.assets}
    moves = [
        f"{asset.name} from {old[asset.key]:.2%} to {asset.mean:.2%}"
        for asset in after.assets
        if abs(asset.mean - old.get(asset.key, asset.mean)) >= 5e-5
    ]
    if before.curve == after.curve or not moves:
        return []
    return [f"Expected returns follow the new curve, bonds by their duration and the rest as cash: {'; '.join(moves)}."]


def with_a_basis(study: Study) -> Study:
    """One more, at the market's own rates until it is given its figure."""
    names = ["Buy-out", *(f"Basis {number}" for number in range(2, len(study.bases) + 3))]
    name = next(name for name in names if all(one.name != name for one in study.bases))
    added = {"key": new_key(name, {one.key for one in study.bases}), "name": name, "spread": 0.0}
    return edited(study, {"bases": [*study.bases, added]})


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
            given = typical | given | {"key": new_key(given.get("name", ""), taken)}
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
    return edited(study, changes)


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


def new_key(name: str, taken: set[str]) -> str:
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
