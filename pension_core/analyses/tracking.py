"""How closely the assets can follow the liabilities."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from pension_core.analyses.tracking_inputs import Brief, brief, inputs, problem
from pension_core.basis.derived import chosen_mix, holdings
from pension_core.models.tracking.limited import LongOnlyRule, ShortfallRule
from pension_core.models.tracking.outcome import Gist, Outcome, gist, measure
from pension_core.models.tracking.problem import Problem
from pension_core.models.tracking.simulate import Rule, Sampling, fixed_mix, simulate
from pension_core.models.tracking.solve import LinearRule, solve, value_matrix
from pension_core.study.record import Study
from pension_core.support.arrays import Floats
from pension_core.support.memo import memo
from pension_core.support.risk import by_level

__all__ = ["Result", "analyse", "current", "inputs", "notes", "rules", "solutions", "summary"]

EXTRA_YEARS = 20  # the paper solves to year 50 for a horizon of 30


@dataclass(frozen=True)
class Result:
    """Money is a share of the opening benchmark, which is `brief.scale`."""

    brief: Brief
    problem: Problem
    wealth: float
    rule: LinearRule
    name: str

    @cached_property
    def outcome(self) -> Outcome:
        return _followed(*self._simulation)

    @cached_property
    def gist(self) -> Gist:
        """The outcome's, without the work on its fans."""
        return _gist(*self._simulation)

    @property
    def _simulation(self) -> tuple[Problem, Rule, float, Sampling, bool]:
        followed = limited(self.name, self.problem, self.rule, self.brief.sampling.steps_per_year)
        return self.problem, followed, self.wealth, self.brief.sampling, self.brief.real_fund

    @property
    def leverage_today(self) -> float:
        return float(self.outcome.leverage[2, 0])

    @property
    def mix_today(self) -> Floats:
        """Shares of the fund: the risky assets, and then cash."""
        return np.asarray(self.outcome.holdings[0] / self.wealth)

    @property
    def above_aim(self) -> bool:
        """Whether the fund has more than the rule wants, so that it sells the growth mix short."""
        return bool(self.rule.first_row[0] @ self.problem.opening_state(self.wealth) > 1e-9)


def analyse(study: Study) -> Result:
    return _with_rule(study, study.tracking.rule)


def rules(study: Study) -> dict[str, Result]:
    """The free rule and the two limited ones, on the same paths."""
    return {name: _with_rule(study, name) for name in ("free", "long_only", "shortfall_only")}


def _with_rule(study: Study, name: str) -> Result:
    given = brief(study)
    return _solved(study, given, given.solve_horizon, given.settings.terminal_condition == "published", name)


def limited(name: str, posed: Problem, free: LinearRule, steps_per_year: int) -> Rule:
    if name == "long_only":
        return LongOnlyRule(free, posed.covariance[:, : posed.assets, : posed.assets], steps_per_year)
    return free if name == "free" else ShortfallRule(free)


def solutions(study: Study) -> dict[str, Result]:
    """The corrected rule, the printed one and the paper's remedy, on the same paths."""
    given = brief(study)
    years = given.sampling.years
    remedy = given.solve_horizon if given.solve_horizon > years else years + EXTRA_YEARS
    return {
        "corrected": _solved(study, given, years, False),
        "published": _solved(study, given, years, True),
        "long_horizon": _solved(study, given, remedy, True),
    }


def current(study: Study, result: Result) -> Outcome:
    """Today's mix, on the same paths."""
    given = result.brief
    return _held(result.problem, chosen_mix(study)[given.risky], result.wealth, given.sampling, given.real_fund)


def _solved(study: Study, given: Brief, years: int, published: bool, name: str = "free") -> Result:
    posed = problem(study, given, years)
    return Result(given, posed, study.fund.funding_ratio, _rule(posed, given.sampling.steps_per_year, published), name)


_rule = memo(solve)


@memo
def _followed(posed: Problem, rule: Rule, wealth: float, sampling: Sampling, real_fund: bool) -> Outcome:
    return measure(simulate(posed, rule, wealth, sampling, real_fund), sampling, posed.terminal_weight)


@memo
def _gist(posed: Problem, rule: Rule, wealth: float, sampling: Sampling, real_fund: bool) -> Gist:
    return gist(simulate(posed, rule, wealth, sampling, real_fund))


@memo
def _held(posed: Problem, mix: Floats, wealth: float, sampling: Sampling, real_fund: bool) -> Outcome:
    return measure(simulate(posed, fixed_mix(mix), wealth, sampling, real_fund), sampling, posed.terminal_weight)


def notes(result: Result) -> list[str]:
    given, found = result.brief, []
    if result.leverage_today > 1.05:
        found.append(
            f"The rule borrows or sells short to hold {result.leverage_today:.1f} times the fund's assets today, free "
            "of trading costs and of the study's limits. Read it as a yardstick: few funds may invest this way."
        )
    if given.settings.rule != "free":
        found.append("This rule is a heuristic: it adapts the optimal free rule, and a better one may exist.")
    if result.above_aim and result.problem.assets and given.settings.rule != "shortfall_only":
        found.append(
            "The fund has more than the rule needs. The rule dislikes a surplus as much as a deficit, so it gives up "
            "return on purpose to shed it. No trustee should copy that part."
        )
    if (depleted := result.outcome.depleted[-1]) > 0:
        share = "under 0.1%" if depleted < 0.001 else f"{depleted:.1%}"
        after = "They stay at zero, and the sponsor pays the benefits." if given.real_fund else "The rule borrows on."
        found.append(f"The assets run out by year {given.sampling.years} in {share} of futures. {after}")
    if result.rule.restrained:
        found.append(
            "In some years the market rewards risk so well that the rule would overshoot between trades. Its growth "
            "holdings are scaled down in those years, so it is not exactly optimal. More trades a year lessen this."
        )
    if given.settings.terminal_condition == "published":
        found.append("This is the solution as printed, which aims at twice the benchmark on its last day.")
    return [*found, *given.notes]


def summary(study: Study) -> dict[str, Any]:
    result = analyse(study)
    given, outcome, state = result.brief, result.outcome, result.problem.opening_state(result.wealth)
    keys = [holdings(study)[place].key for place in given.risky]

    def yearly(values: Floats, scale: float = 1.0) -> Any:
        return (scale * values[..., :: given.sampling.steps_per_year]).tolist()

    def levels(values: Floats, scale: float = 1.0) -> dict[str, Any]:
        return by_level(scale * values[:, :: given.sampling.steps_per_year])

    def errors(one: Outcome) -> dict[str, Any]:
        return {
            "error": yearly(one.error, given.scale),
            "relative_error": yearly(one.relative_error),
            "shortfall": yearly(one.shortfall, given.scale),
            "final_standard_error": one.gist.standard_error,
            "depleted": yearly(one.depleted),
            "cost": one.cost,
            "cost_standard_error": one.cost_standard_error,
        }

    return {
        **errors(outcome),
        "error_band": levels(outcome.error_fan, given.scale),
        "wealth": levels(outcome.wealth, given.scale),
        "benchmark": {"mean": yearly(outcome.mean_benchmark, given.scale), **levels(outcome.benchmark, given.scale)},
        "gap": levels(outcome.gap, given.scale),
        "holdings": dict(zip(keys, yearly(outcome.holdings.T[:-1], given.scale), strict=True)),
        "cash": yearly(outcome.holdings[:, -1], given.scale),
        "leverage": levels(outcome.leverage),
        "squared_sharpe_ratio": result.problem.squared_sharpe[: given.sampling.years].tolist(),
        "least_cost": max(float(state @ value_matrix(result.problem) @ state), 0.0),
        "restrained": result.rule.restrained,
        "current": errors(current(study, result)),
        "solutions": {name: errors(one.outcome) for name, one in solutions(study).items()},
        "rules": {name: errors(one.outcome) | {"optimal": name == "free"} for name, one in rules(study).items()},
        "inputs": given.settings.model_dump(mode="json"),
        "notes": notes(result),
    }
