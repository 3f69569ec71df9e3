"""The best glide path, in round numbers. Its growth share never rises, and its hedge ratio never falls."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from pension_core.models.allocation.descent import Space
from pension_core.strategies.contest import TOLERANCE, Contest
from pension_core.strategies.investment import Rule
from pension_core.strategies.search import least_risk, rows_of
from pension_core.strategies.sensitivity import Sensitivity, Shape
from pension_core.support.arrays import Flags, Floats

_PLACES = np.array([0.3, 0.6, 0.85])  # of the triggers, on the way from today's funding ratio to the top
_LEAST_GROWTH_STEP, _LEAST_HEDGE_STEP = 0.02, 0.04
_UNITS = ((0.01, 0.05), (0.001, 0.01))  # of weights and hedge ratios: the finer ones serve limits that are not round
_PULL = 0.1  # towards the unrounded rule, as a share of the range of the risk's slopes
_MOST_ROUNDINGS = 5


@dataclass(frozen=True)
class Traits:
    """Which holdings are `growth` assets, and how much of the liabilities one unit of each hedges today."""

    growth: Flags
    cover: Floats


def best_glide_path(contest: Contest, traits: Traits, static: Rule) -> Rule:
    """It starts from the static optimum, and drops the triggers at which little would happen."""
    ratios = np.append(0.0, triggers(contest))
    rows = np.tile(rows_of(static)[0], (ratios.size, 1))
    while ratios.size > 1:
        rows = rows_of(least_risk(contest, Shape(ratios, ratchet=True), rows, _space(contest, traits, ratios.size)))
        kept = _real_steps(traits, rows)
        if len(kept) == ratios.size:
            break
        ratios, rows = ratios[kept], rows[kept]
    options = [rounded(contest, traits, Shape(np.zeros(1), ratchet=True), rows_of(static)[:1])]
    if ratios.size > 1:
        options.append(rounded(contest, traits, Shape(ratios, ratchet=True), rows))
    return contest.best(*options)


def triggers(contest: Contest) -> Floats:
    """In whole points. The top is the ceiling, or else as far again beyond the target, and ten points at least."""
    today, ceiling = contest.opening.assets, contest.opening.ceiling
    top = today + max(2 * (contest.required - today), 0.1) if ceiling is None else ceiling * contest.owed * today
    places = np.unique(np.round(today + _PLACES * (top - today), 2))
    return places[(places > today + 0.01) & (places < top) & (len(contest.futures.returns) > 1)]


def _space(contest: Contest, traits: Traits, count: int) -> Space:
    """Neither the swaps' hedge ratio nor the bonds' own may fall."""
    falling = [np.append(traits.growth, 0.0), np.append(-traits.cover, 0.0), -np.eye(traits.cover.size + 1)[-1]]
    sums = np.kron(np.diff(np.eye(count), axis=0), [contest.slopes(one[None]) for one in falling]).astype(float)
    sums = sums[sums.any(axis=1)]
    return contest.space().repeated(count).within(sums, np.zeros(len(sums)))


def _real_steps(traits: Traits, rows: Floats) -> list[int]:
    kept = [0]
    for place, row in enumerate(rows):
        step = row - rows[kept[-1]]
        if -step[:-1] @ traits.growth >= _LEAST_GROWTH_STEP or step[-1] >= _LEAST_HEDGE_STEP:
            kept.append(place)
    return kept


def rounded(contest: Contest, traits: Traits, shape: Shape, rows: Floats) -> Rule:
    """Nearby rows in round numbers, within the limits. More is asked of them until the target is met."""
    point, space = contest.point(rows), _space(contest, traits, len(rows))
    smooth, margin = Sensitivity(contest.sample, shape), contest.score(shape.rule(rows)).expected - contest.required
    by_risk, by_mean = smooth.risk.slope(point), smooth.mean.slope(point)
    for weight, hedge in _UNITS:
        units = contest.slopes(np.tile([*[weight] * traits.cover.size, hedge], (len(rows), 1)))
        tried, least = [], float(by_mean @ point) - margin
        for _ in range(_MOST_ROUNDINGS):
            found = _nearest(space.within(-by_mean / 0.01, np.array([-least / 0.01])), point, units, by_risk)
            if found is None:
                break
            tried.append(shape.rule(np.round(contest.rows(found), 6) + 0.0))
            short = contest.required - contest.score(tried[-1]).expected
            if short < TOLERANCE:
                return tried[-1]
            least = float(by_mean @ found) + short
    return contest.best(*tried) if tried else shape.rule(rows)


def _nearest(space: Space, point: Floats, units: Floats, by_risk: Floats) -> Floats | None:
    """An integer programme in whole `units`, and in each one's distance from the point. A unit of zero is left free."""
    size, whole = point.size, units > 0
    scale, each = np.where(whole, units, 0.01), np.eye(point.size)
    centre, none = point / scale, np.zeros(size)
    constraints = [
        LinearConstraint(np.pad(space.totals * scale / scale.min(), ((0, 0), (0, size))), *[1 / scale.min()] * 2),
        LinearConstraint(
            np.pad(space.sums * scale / scale.min(), ((0, 0), (0, size))), ub=space.most / scale.min() + 1e-7
        ),
        LinearConstraint(np.block([[each, -each], [-each, -each]]), ub=np.concatenate([centre, -centre])),
    ]
    lower, upper = space.lower / scale, space.upper / scale
    lower = np.where(whole, np.maximum(np.ceil(lower - 1e-9), np.floor(centre) - 2), lower)
    upper = np.where(whole, np.minimum(np.floor(upper + 1e-9), np.ceil(centre) + 2), upper)
    if (lower > upper).any():
        return None
    result = milp(
        np.concatenate([by_risk * scale / scale.min() / max(np.ptp(by_risk), 1e-9), _PULL * whole]),
        integrality=np.concatenate([whole, none]),
        bounds=Bounds(np.concatenate([lower, none]), np.concatenate([upper, none + np.inf])),
        constraints=constraints,
        options={"node_limit": 200},
    )
    return None if result.x is None else np.where(whole, np.round(result.x[:size]), result.x[:size]) * scale
