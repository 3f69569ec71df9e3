"""What shocks, a bad year and bad decades would do, to today's mix and to each candidate."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pension_core.analyses.strategies import contribution_rule, investment_rules, opening, rule_notes
from pension_core.basis.derived import books, course, growth_assets, holdings, is_matching, listed_market, plan
from pension_core.basis.world import assemble, futures, world
from pension_core.errors import InfeasibleError
from pension_core.strategies.engine import Investment, Past, Projection, project
from pension_core.strategies.futures import Futures
from pension_core.strategies.shocks import PRESETS, SOURCES, Exposure, Shock, breaking_point, prices, waterfall
from pension_core.study.record import Study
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


def inputs(study: Study) -> Stress:
    return study.stress._filled(breaking_ratio=round(0.9 * study.fund.funding_ratio, 2))


def analyse(study: Study, everyone: bool = True) -> Result:
    """Today's mix alone needs no optimisation, and so answers at once."""
    own, assets, start = inputs(study), holdings(study), opening(study)
    candidates = {"current": Candidate(start.mix, 0.0)}
    notes: tuple[str, ...] = ()
    if everyone:
        rules, notes = _rules(study, study.objective.horizon)
        now = Past(0, np.array([start.assets]), np.ones(1), np.array([start.assets]))
        candidates = {key: Candidate(rule.mix(now)[:, 0], rule.overlay) for key, rule in rules.items()}
    exposure = Exposure(
        plan=plan(study),
        curve=books(study).curve,
        durations=np.array([asset.duration for asset in assets]),
        growth=growth_assets(study),
        emerging=np.array([asset.emerging for asset in assets]),
        foreign=np.array([asset.foreign for asset in assets]),
        linked=np.array([asset.inflation_linked for asset in assets]),
        matching=np.array([is_matching(study, asset) for asset in assets]),
    )
    sizes = own.model_dump(include=set(SOURCES))
    shocks = PRESETS | {"own": Shock("Our own shock", "As typed under Inputs", emerging=own.equities, **sizes)}
    return Result(exposure, start.assets, candidates, shocks, own.breaking_ratio or 0.0, notes)


def _rules(study: Study, years: int) -> tuple[dict[str, Investment], tuple[str, ...]]:
    try:
        rules = investment_rules(study, years)
    except InfeasibleError as error:
        return investment_rules(study, years, optimised=False), (f"The optimised strategies are left out. {error}",)
    return rules, tuple(rule_notes(rules))


def one_year(study: Study, candidate: Candidate) -> Floats:
    """The VaR and CVaR of the extra deficit, by each of the `RISKS`, as (2, risks)."""
    drawn, start = futures(replace(world(study), years=1), True), opening(study)
    assets, cost = holdings(study), start.assets * float(start.costs @ np.abs(candidate.mix - start.mix))
    gains = (start.assets - cost) * candidate.mix[:, None] * drawn.returns[0]
    stocks, growth = np.array([asset.kind == "equity" for asset in assets]), growth_assets(study)
    abroad = np.array([asset.foreign for asset in assets]) & ~growth
    earned, swapped = drawn.liabilities.returns[0], (start.assets - cost) * candidate.overlay * drawn.swap[0]
    parts = [
        *(-gains[members].sum(axis=0) for members in (stocks, growth & ~stocks, abroad)),
        earned - gains[~growth & ~abroad].sum(axis=0) - swapped,
        cost + drawn.liabilities.values[1] - 1 - earned - drawn.net_flows[0],
    ]
    return tail_parts(np.array(parts), CONFIDENCE)


def path(study: Study, name: str) -> dict[str, Projection]:
    """Hawaii's test, or a shock in the first year followed by years that go as expected."""
    means = listed_market(study).long_run.mean
    series = np.tile(means, (_HAWAII_YEARS if name == HAWAII else _AFTER_A_SHOCK, 1))
    if name == HAWAII:
        series[:, 1:] -= _HAWAII_GAP
        series[0, 1:] = _HAWAII_LOSS
        return _follow(study, series, np.array([_HAWAII_LOSS - means[0], *[-_HAWAII_GAP] * (_HAWAII_YEARS - 1)]))
    result = analyse(study, False)
    after = prices(result.exposure, replace(result.shocks[name], inflation=0.0, longevity=0.0))
    series[0] = np.maximum((1 + means) * [after.liabilities, *after.assets[: len(study.assets)]] - 1, -0.99)
    return _follow(study, series)


def replay(study: Study) -> dict[str, Projection] | None:
    """The study's history, if it has one. A series without its own gets its expected return, given the others'."""
    histories = [study.market.liability_history, *(asset.history for asset in study.assets)]
    if not (known := [place for place, history in enumerate(histories) if history]):
        return None
    usual, seen = listed_market(study).long_run, np.array([histories[place] for place in known]).T
    slopes = np.linalg.pinv(usual.covariance[np.ix_(known, known)]) @ usual.covariance[known]
    series = usual.mean + (seen - usual.mean[known]) @ slopes
    series[:, known] = seen
    return _follow(study, np.maximum(series, -0.99))


def _futures(study: Study, series: Floats) -> Futures:
    return assemble(world(study), np.pad(series, ((0, 0), (0, 1)))[..., None])


def _follow(study: Study, series: Floats, matching_gap: Floats | None = None) -> dict[str, Projection]:
    """For as long as a funding ratio says something."""
    years = max(course(study, len(series)).ratio_years, 1)
    given = _futures(study, series[:years])
    if matching_gap is not None:  # the assets alone fall behind, which must not make a swap's cash leg cheaper
        usual = np.tile(listed_market(study).long_run.mean, (years, 1))
        given = replace(given, swap=_futures(study, usual).swap)
        if study.matching.enabled:
            given.returns[:, -1, 0] += matching_gap[:years]
    rules, pay = _rules(study, max(years, study.objective.horizon))[0], contribution_rule(study)
    return {key: project(given, opening(study), rule, pay) for key, rule in rules.items()}


def summary(study: Study) -> dict[str, Any]:
    result, liabilities = analyse(study), books(study).liabilities

    def shocked(shock: str, key: str) -> dict[str, Any]:
        steps = result.waterfall(shock, key) * liabilities
        return {
            "funding_ratio": result.ratio_after(shock, key),
            "surplus": (result.assets - 1) * liabilities + float(steps.sum()),
            "waterfall": dict(zip(SOURCES, steps.tolist(), strict=True)),
        }

    def risks(candidate: Candidate) -> dict[str, Any]:
        rows = (one_year(study, candidate) * liabilities).tolist()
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
        "paths": {name: followed(path(study, name)) for name in PATHS},
        "replay": followed(history) if (history := replay(study)) else None,
        "inputs": inputs(study).model_dump(mode="json"),
        "notes": list(result.notes),
    }
