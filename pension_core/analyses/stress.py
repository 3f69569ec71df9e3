"""What shocks, a bad year and bad decades would do, to today's mix and to each candidate."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pension_core.analyses.strategies import contribution_rule, investment_rules, rule_notes
from pension_core.basis import Basis
from pension_core.basis.world import assemble, futures
from pension_core.errors import InfeasibleError
from pension_core.strategies.engine import Investment, Past, Projection, project
from pension_core.strategies.futures import Futures
from pension_core.strategies.shocks import PRESETS, SOURCES, Exposure, Shock, breaking_point, prices, waterfall
from pension_core.study.fields import filled
from pension_core.study.sections.stress import Stress
from pension_core.support.arrays import Floats
from pension_core.support.risk import tail_parts

CONFIDENCE = 0.95
RISKS = ("stocks", "other_growth_assets", "foreign_bonds_and_cash", "interest_rates", "flows_and_costs")
HAWAII = "hawaii"
# Inflation and longevity change the benefits themselves, and have no path.
PATHS = (HAWAII, "ftk_rates_down", "ftk_rates_up", "rates_down", "rates_up", "own")
_HAWAII_LOSS, _HAWAII_GAP, _HAWAII_YEARS, _AFTER_A_SHOCK = -0.2, 0.02, 21, 10


@dataclass(frozen=True)
class Candidate:
    """A strategy as it would stand today."""

    mix: Floats
    overlay: float


@dataclass(frozen=True)
class Result:
    """Money is a share of today's liabilities."""

    exposure: Exposure
    assets: float
    candidates: dict[str, Candidate]
    shocks: dict[str, Shock]
    breaking_ratio: float
    notes: tuple[str, ...]

    def waterfall(self, shock: str, key: str = "current") -> Floats:
        one = self.candidates[key]
        return waterfall(self.exposure, self.shocks[shock], self.assets, one.mix, one.overlay)

    def ratio_after(self, shock: str, key: str = "current") -> float:
        after, one = prices(self.exposure, self.shocks[shock]), self.candidates[key]
        return self.assets * after.worth(one.mix, one.overlay) / after.liabilities

    def breaking_point(self, source: str, key: str = "current") -> float | None:
        one = self.candidates[key]
        return breaking_point(self.exposure, source, self.assets, one.mix, one.overlay, self.breaking_ratio)


def inputs(basis: Basis) -> Stress:
    return filled(basis.study.stress, breaking_ratio=round(0.9 * basis.study.fund.funding_ratio, 2))


def analyse(basis: Basis, everyone: bool = True) -> Result:
    """Today's mix alone needs no optimisation, and so answers at once."""
    section, start = inputs(basis), basis.opening
    candidates = {"current": Candidate(start.mix, 0.0)}
    notes: tuple[str, ...] = ()
    if everyone:
        rules, notes = _rules(basis, basis.horizon)
        now = Past(0, np.array([start.assets]), np.ones(1), np.array([start.assets]))
        candidates = {key: Candidate(rule.mix(now)[:, 0], rule.overlay) for key, rule in rules.items()}
    exposure = Exposure(
        plan=basis.plan,
        curve=basis.books.curve,
        durations=basis.each("duration"),
        growth=basis.growth_assets,
        emerging=basis.each("emerging"),
        foreign=basis.each("foreign"),
        linked=basis.each("inflation_linked"),
        matching=basis.matching,
    )
    sizes = section.model_dump(include=set(SOURCES))
    shocks = PRESETS | {"own": Shock("Our own shock", "As typed under Inputs", emerging=section.equities, **sizes)}
    return Result(exposure, start.assets, candidates, shocks, section.breaking_ratio or 0.0, notes)


def _rules(basis: Basis, years: int) -> tuple[dict[str, Investment], tuple[str, ...]]:
    try:
        rules = investment_rules(basis, years)
    except InfeasibleError as error:
        return investment_rules(basis, years, optimised=False), (f"The optimised strategies are left out. {error}",)
    return rules, tuple(rule_notes(rules))


def one_year(basis: Basis, candidate: Candidate) -> Floats:
    """The VaR and CVaR of the extra deficit, by each of the `RISKS`, as (2, risks)."""
    drawn, start = futures(replace(basis.world, years=1), True), basis.opening
    cost = start.assets * float(start.costs @ np.abs(candidate.mix - start.mix))
    gains = (start.assets - cost) * candidate.mix[:, None] * drawn.returns[0]
    stocks, growth = basis.each("kind") == "equity", basis.growth_assets
    abroad = basis.each("foreign") & ~growth
    earned, swapped = drawn.liabilities.returns[0], (start.assets - cost) * candidate.overlay * drawn.swap[0]
    parts = [
        *(-gains[members].sum(axis=0) for members in (stocks, growth & ~stocks, abroad)),
        earned - gains[~growth & ~abroad].sum(axis=0) - swapped,
        cost + drawn.liabilities.values[1] - 1 - earned - drawn.net_flows[0],
    ]
    return tail_parts(np.array(parts), CONFIDENCE)


def path(basis: Basis, name: str) -> dict[str, Projection]:
    """Hawaii's test, or a shock in the first year followed by years that go as expected."""
    means = basis.listed_market.long_run.mean
    series = np.tile(means, (_HAWAII_YEARS if name == HAWAII else _AFTER_A_SHOCK, 1))
    if name == HAWAII:
        series[:, 1:] -= _HAWAII_GAP
        series[0, 1:] = _HAWAII_LOSS
        return _follow(basis, series, np.array([_HAWAII_LOSS - means[0], *[-_HAWAII_GAP] * (_HAWAII_YEARS - 1)]))
    result = analyse(basis, False)
    after = prices(result.exposure, replace(result.shocks[name], inflation=0.0, longevity=0.0))
    series[0] = np.maximum((1 + means) * [after.liabilities, *after.assets[: len(basis.study.assets)]] - 1, -0.99)
    return _follow(basis, series)


def replay(basis: Basis) -> dict[str, Projection] | None:
    """The study's history, if it has one. A series without its own gets its expected return, given the others'."""
    histories = [basis.study.market.liability_history, *(asset.history for asset in basis.study.assets)]
    known = [place for place, history in enumerate(histories) if history]
    if not known:
        return None
    long_run, seen = basis.listed_market.long_run, np.array([histories[place] for place in known]).T
    slopes = np.linalg.pinv(long_run.covariance[np.ix_(known, known)]) @ long_run.covariance[known]
    series = long_run.mean + (seen - long_run.mean[known]) @ slopes
    series[:, known] = seen
    return _follow(basis, np.maximum(series, -0.99))


def _futures(basis: Basis, series: Floats) -> Futures:
    return assemble(basis.world, np.pad(series, ((0, 0), (0, 1)))[..., None])


def _follow(basis: Basis, series: Floats, matching_gap: Floats | None = None) -> dict[str, Projection]:
    """For as long as a funding ratio says something."""
    years = max(basis.course(len(series)).ratio_years, 1)
    given = _futures(basis, series[:years])
    if matching_gap is not None:  # the assets alone fall behind, which must not make a swap's cash leg cheaper
        long_run = np.tile(basis.listed_market.long_run.mean, (years, 1))
        given = replace(given, swap=_futures(basis, long_run).swap)
        if basis.study.matching.enabled:
            given.returns[:, -1, 0] += matching_gap[:years]
    rules, pay = _rules(basis, max(years, basis.horizon))[0], contribution_rule(basis)
    return {key: project(given, basis.opening, rule, pay) for key, rule in rules.items()}


def summary(basis: Basis) -> dict[str, Any]:
    result, history, liabilities = analyse(basis), replay(basis), basis.books.liabilities

    def shocked(shock: str, key: str) -> dict[str, Any]:
        steps = result.waterfall(shock, key) * liabilities
        return {
            "funding_ratio": result.ratio_after(shock, key),
            "surplus": (result.assets - 1) * liabilities + float(steps.sum()),
            "waterfall": dict(zip(SOURCES, steps.tolist(), strict=True)),
        }

    def risks(candidate: Candidate) -> dict[str, Any]:
        rows = (one_year(basis, candidate) * liabilities).tolist()
        return {
            name: {"total": sum(row), "parts": dict(zip(RISKS, row, strict=True))}
            for name, row in zip(("value_at_risk", "cvar"), rows, strict=True)
        }

    def followed(runs: dict[str, Projection]) -> dict[str, Any]:
        return {
            key: {
                "funding_ratio": run.ratios[:, 0].tolist(),
                "payments": ((run.payments + run.top_ups)[:, 0] * liabilities).tolist(),
            }
            for key, run in runs.items()
        }

    return {
        "shocks": {
            name: {
                "name": shock.name,
                "source": shock.source,
                "strategies": {key: shocked(name, key) for key in result.candidates},
            }
            for name, shock in result.shocks.items()
        },
        "one_year": {key: risks(candidate) for key, candidate in result.candidates.items()},
        "reverse": {
            key: {source: result.breaking_point(source, key) for source in ("equities", "rates")}
            for key in result.candidates
        },
        "paths": {name: followed(path(basis, name)) for name in PATHS},
        "replay": followed(history) if history else None,
        "inputs": inputs(basis).model_dump(mode="json"),
        "notes": list(result.notes),
    }
