"""What stands behind the recommendation: where its gain comes from, the choice of target, and other worlds."""

from dataclasses import dataclass, replace

import numpy as np

from pension_core.analyses import optimisers
from pension_core.analyses.conditions import scored
from pension_core.analyses.decision import Option, choose, decide, weigh
from pension_core.analyses.goal import Goal, least_payment
from pension_core.analyses.strategies import STRATEGIES
from pension_core.basis import Basis
from pension_core.basis.world import World
from pension_core.strategies.investment import fixed
from pension_core.strategies.scorecard import Scorecard
from pension_core.strategies.shocks import A_YEAR_OF_LIFE
from pension_core.support.memo import memo

LOWER_RETURNS, HIGHER_INFLATION = 0.02, 0.01
_WAY_TO_THE_BOLDEST = np.array([0, 0.2, 0.4, 0.6, 0.8])
_RULES = {"static": optimisers.static, "best_glide_path": optimisers.best_glide_path}


def steps(basis: Basis) -> dict[str, Scorecard]:
    """From today's policy to the advised one, a change at a time. A step that changes nothing repeats the last.

    The payments are those of the best fixed mix, so that the last step is what a changing rule adds to that.
    """
    decision = decide(basis)
    today, advised = decision.today, decision.advised
    if advised.key == "current":
        return dict.fromkeys(("today", "hedge", "mix"), today.card) | dict.fromkeys(
            ("payments", "timing"), advised.card
        )
    level = decision.options["static"] if advised.rule.changes else advised
    mix, hedge = today.row[:-1], float(level.row[-1])
    hedged = fixed(mix, hedge=hedge) if hedge or today.rule.uses_swaps else today.rule
    return {
        "today": today.card,
        "hedge": scored(decision.goal.conditions, hedged),
        "mix": scored(decision.goal.conditions, level.rule),
        "payments": level.card,
        "timing": advised.card,
    }


@memo
def choice(basis: Basis) -> dict[str, dict[float, Option]]:
    """For a fixed mix and for a glide path: the policy at each of some surplus targets, ours among them."""
    decision = decide(basis)
    setup, goal = decision.setup, decision.goal
    lowest = setup.gain(optimisers.safest(setup))
    highest = max(optimisers.best_target(setup), lowest)
    targets = np.floor(1e4 * (lowest + (highest - lowest) * _WAY_TO_THE_BOLDEST)) / 1e4
    found: dict[str, dict[float, Option]] = {key: {} for key in _RULES}
    for target in sorted({*targets.tolist(), *([setup.target] if setup.target > lowest else [])}):
        for key, optimiser in _RULES.items():
            rule = optimiser(setup if target == setup.target else replace(setup, target=target, solver="direct"))
            found[key][target] = Option.of(key, rule, least_payment(goal, rule), goal)
    return found


@dataclass(frozen=True)
class IfWrong:
    """In another world: the `advised` policy and `today`'s as they are, and what would have been `best`.

    That is today's mix, a fixed mix, a glide path or the advised kind of rule, set to the `target`.
    """

    advised: Scorecard
    today: Scorecard
    best: Option
    target: float


@memo
def if_wrong(basis: Basis) -> dict[str, IfWrong]:
    decision, found = decide(basis), {}
    for name, world in other_worlds(basis).items():
        goal: Goal = replace(decision.goal, conditions=replace(decision.goal.conditions, world=world))
        setup = optimisers.within_reach(replace(decision.setup, world=world, solver="direct"), basis.rule)
        rules = {key: STRATEGIES[key].rule(basis, setup) for key in ("current", *_RULES, decision.advised.key)}
        advised = goal.card(decision.advised.rule, decision.advised.payment)
        found[name] = IfWrong(
            advised, scored(goal.conditions, basis.rule), choose(weigh(basis, setup, goal, rules.items())), setup.target
        )
    return found


def other_worlds(basis: Basis) -> dict[str, World]:
    """One that would be no different from ours is left out."""
    views, world, found = basis.study.views, basis.world, {}
    gloomiest = basis.market.seven_views[0]
    if len(basis.market.names) > 1 and gloomiest < basis.market.first_year[0] - 1e-9:
        found["gloomy_year"] = basis.with_views(expansion_probability=gloomiest).world
    if (basis.each("kind") == "equity").any():
        found["lower_returns"] = basis.with_views(equity_shift=views.equity_shift - LOWER_RETURNS).world
    if basis.study.liabilities.indexed_share or basis.each("inflation_linked").any():
        found["higher_inflation"] = replace(world, excess_inflation=HIGHER_INFLATION)
    return found | {"longer_lives": replace(world, excess_longevity=float(np.log1p(A_YEAR_OF_LIFE)) / basis.horizon)}
