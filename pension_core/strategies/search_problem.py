"""The terms on which every rule is chosen: the least CVaR that meets the target, on the regular contributions."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.optimize import brentq, minimize_scalar

from pension_core.fund.wealth import Run
from pension_core.kernels.records import Steps
from pension_core.models.allocation.limits import Limits
from pension_core.strategies.engine import Opening
from pension_core.strategies.investment import Rule
from pension_core.strategies.layout import RowLayout
from pension_core.strategies.scenarios import Scenarios
from pension_core.support.arrays import Floats, single
from pension_core.support.memo import recall
from pension_core.support.risk import cvar

TOLERANCE = 1e-4  # of the expected funding ratio
_MOST_CORRECTIONS = 8


@dataclass(frozen=True)
class Score:
    """A rule's CVaR, as a share of today's liabilities, and its expected funding ratio net of debts."""

    cvar: float
    expected: float


@dataclass(frozen=True)
class SearchProblem:
    """The `scenarios`, fund and limits that a rule is fitted to.

    `required` is the expected funding ratio that meets the target.

    Scores are cached under the `name`, which must stand for the scenarios, the opening and the confidence.
    A `thorough` search uses every path, and is restarted until that gains nothing.
    """

    name: bytes
    scenarios: Scenarios
    opening: Opening
    limits: Limits
    confidence: float
    required: float
    thorough: bool = False

    @cached_property
    def sample(self) -> "SearchProblem":
        """Return the problem on the paths that a search uses: the first few thousand, or all if it is thorough."""
        return self if self.thorough else replace(self, scenarios=self.scenarios.sample)

    @cached_property
    def layout(self) -> RowLayout:
        owed = float(self.scenarios.liabilities.market_values[0, 0]) / self.opening.assets
        return RowLayout(self.limits, self.opening.swaps, owed)

    @cached_property
    def to_break_even(self) -> Floats:
        """Return the final assets at which nothing is lost, by path."""
        return single(self.opening.assets - 1 + self.scenarios.liabilities.values[-1] - self.scenarios.sponsor_gain)

    @cached_property
    def mean_owed(self) -> float:
        """Return the expected final liabilities."""
        return float(self.scenarios.liabilities.values[-1].mean())

    def score(self, rule: Rule) -> Score:
        steps = rule.steps
        terms = (self.scenarios.swap.shape, steps.rows.shape, steps.ratchet, *(table.tobytes() for table in steps[:3]))
        return recall((Score, self.name, terms), lambda: self._score(steps))

    def _score(self, steps: Steps) -> Score:
        scenarios, opening = self.scenarios, self.opening
        run = Run(scenarios.table.single, opening.terms(scenarios.lead), steps).whole(opening.assets)
        final = run.assets - run.debts
        return Score(cvar(self.to_break_even - final, self.confidence), float(final.mean(dtype=float)) / self.mean_owed)

    def meets(self, score: Score) -> bool:
        return score.expected >= self.required - TOLERANCE

    def best(self, *rules: Rule) -> Rule:
        """Return the least risky rule that meets the target, or else the nearest to it. The first wins a tie."""
        scores = [self.score(rule) for rule in rules]
        ranks = [(0, score.cvar) if self.meets(score) else (1, -score.expected) for score in scores]
        return rules[ranks.index(min(ranks))]


def on_target(search_problem: SearchProblem, solve: Callable[[float], tuple[Rule, float]], bias: float = 0.0) -> Rule:
    """Return the rule from `solve` that just meets the target, or else the best that it gave.

    `solve` aims at an expected funding ratio, and gives a rule with the ratio that it believes that rule to have.

    Its aim starts `bias` above the target, and is corrected until the target is just met on all the paths.
    """
    aim, tried, nearest = search_problem.required + bias, [], -np.inf
    for _ in range(_MOST_CORRECTIONS):
        rule, believed = solve(aim)
        excess = search_problem.score(rule).expected - search_problem.required
        if excess > -TOLERANCE / 2 and (excess < TOLERANCE or believed > aim + TOLERANCE):
            return rule
        tried.append(rule)
        if believed < aim - TOLERANCE and excess < min(nearest + TOLERANCE / 10, 0):  # it can come no nearer
            break
        aim, nearest = believed - excess, max(nearest, -abs(excess))
    return search_problem.best(*tried)


def best_in_family(search_problem: SearchProblem, build: Callable[[float], Rule], settings: Floats) -> Rule:
    """Return the least risky rule of a one-parameter family that meets the target, or else the nearest.

    `build` makes the rule for a setting, and the `settings` run from safe to bold.
    """
    known: dict[float, Score] = {}

    def score(setting: float) -> Score:
        if setting not in known:
            known[setting] = search_problem.sample.score(build(setting))
        return known[setting]

    def refine(cost: Callable[[Score], float]) -> None:
        """Try settings either side of the one of the `settings` that costs least."""
        lowest = int(np.argmin([cost(score(setting)) for setting in places]))
        if cost(score(places[lowest])) >= cost(score(places[-1])) - 1e-9:  # it gets no better than at the end
            return
        span = places[max(lowest - 1, 0)], places[min(lowest + 1, len(places) - 1)]
        minimize_scalar(
            lambda setting: cost(score(float(setting))), bounds=span, method="bounded", options={"xatol": 0.05 * step}
        )

    def solve(aim: float) -> tuple[Rule, float]:
        if (
            max(figures.expected for figures in known.values()) < aim
        ):  # under a ceiling the peak can lie between two settings
            refine(lambda figures: -figures.expected)
        ordered = sorted(known)
        meeting = [setting for setting in ordered if score(setting).expected >= aim]
        best = (
            min(meeting, key=lambda setting: score(setting).cvar)
            if meeting
            else max(ordered, key=lambda setting: score(setting).expected)
        )
        if meeting and best > ordered[0] and (safer := ordered[ordered.index(best) - 1]) not in meeting:
            edge = brentq(lambda setting: score(setting).expected - aim, safer, best, xtol=1e-3 * step)
            best = min(best, edge, key=lambda setting: score(setting).cvar)
        return build(best), score(best).expected

    places, step = settings.tolist(), float(np.diff(settings).min())
    safest = int(np.argmin([score(setting).cvar for setting in places]))
    if score(places[min(safest + 1, len(places) - 1)]).expected > search_problem.required:
        refine(lambda figures: figures.cvar)
    return on_target(search_problem, solve)
