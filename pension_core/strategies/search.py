"""The best rule of a given shape."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from pension_core.errors import SolverError
from pension_core.models.allocation.descent import SCALE, Smooth, Space, improve, minimise
from pension_core.strategies.contest import Contest, on_target
from pension_core.strategies.engine import project
from pension_core.strategies.investment import Rule
from pension_core.strategies.shapes import STATIC, Shape
from pension_core.support.arrays import Floats

_PRECISION, _EXACT_PRECISION = 1e-5, 1e-6
_KNOTS = 4
_ENDS = (0.03, 0.95)  # quantiles of the funding ratios that the dynamic strategy meets


@dataclass(frozen=True)
class Responsive:
    """If the solver stopped short, `solved` is false and the rule holds the dynamic strategy's mixes."""

    rule: Rule
    solved: bool = True


def _descend(contest: Contest, objective: Smooth, start: Floats, space: Space, *floors: tuple[Smooth, float]) -> Floats:
    """From the rows `start`, keeping each of the `floors`' measures at its level or above."""
    if contest.limits.leave_one_mix and contest.opening.swaps is None:
        return start
    others = [measure.at_least(level, _scale(contest)) for measure, level in floors]
    return contest.tidied(contest.rows(improve(objective, contest.point(start), space, others, _PRECISION)))


def _scale(contest: Contest) -> float:
    return SCALE / max(contest.required, contest.opening.assets)


def least_risk(contest: Contest, shape: Shape, start: Floats, space: Space | None = None) -> Rule:
    """Never worse than the rule with the rows `start`."""
    smooth, rows, space = shape.measures(contest.sample), start, space or contest.space().repeated(len(start))

    def solve(aim: float) -> tuple[Rule, float]:
        nonlocal rows
        rows = _descend(contest, smooth.risk, rows, space, (smooth.mean, aim))
        return shape.rule(rows), smooth.mean.value(contest.point(rows))

    return contest.best(shape.rule(start), on_target(contest, solve))


def highest_gain(contest: Contest, start: Floats, most_risk: float | None = None) -> Rule:
    """The fixed row with the highest expected funding ratio, at any risk or up to a CVaR. `start` is within that."""
    smooth, rows = STATIC.measures(contest.sample), start[None]
    for _ in range(1 if most_risk is None else 2):
        floors = []
        if most_risk is not None:
            bias = smooth.risk.value(contest.point(rows)) - contest.score(STATIC.rule(rows)).cvar
            floors = [(-smooth.risk, -most_risk - bias)]
        rows = _descend(contest, -smooth.mean, rows, contest.space(), *floors)
    return max(STATIC.rule(start[None]), STATIC.rule(rows), key=lambda rule: contest.score(rule).expected)


def responsive(contest: Contest, dynamic: Rule) -> Responsive:
    """A later mix that is piecewise linear in the funding ratio. It starts from the dynamic optimum."""
    first, later = dynamic.rows[[0, -1]]
    start = np.array([first, *[later] * _KNOTS])
    if len(contest.futures.returns) == 1:
        return Responsive(Shape(contest.opening.assets + np.linspace(-0.15, 0.15, _KNOTS), separate=True).rule(start))
    lowest, highest = np.quantile(project(contest.futures, contest.opening, dynamic).ratios[1:-1], _ENDS)
    span = np.clip(highest - lowest, 0.03 * max(lowest, 1), 3 * max(lowest, 1))
    shape = Shape(lowest + np.linspace(0, span, _KNOTS), separate=True)
    if contest.opening.swaps or contest.opening.ceiling or contest.limits.leave_one_mix:
        return Responsive(least_risk(contest, shape, start))
    smooth, space = shape.measures(contest), contest.space().repeated(len(start))  # exact, and so not corrected
    with suppress(SolverError):
        target = smooth.mean.at_least(contest.required, _scale(contest))
        point = minimise(smooth.risk, contest.point(start), space, [target], _EXACT_PRECISION, confirm=False)
        if smooth.mean.value(point) > contest.required - 1e-5:
            return Responsive(shape.rule(contest.tidied(contest.rows(point))))
    return Responsive(shape.rule(start), solved=False)
