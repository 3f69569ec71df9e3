"""Do the figures, and the best mix, hold on an actuary's scenarios?

Every policy keeps the payment that the study found for it. Each is tried on their scenarios and on ours, over the same
years, so that the scenarios are all that differs.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pension_core.analyses.advice.choice import MARGIN, choose, most_growth
from pension_core.analyses.advice.decision import ADVICE, context_of_advice, decide
from pension_core.analyses.advice.survey import Survey
from pension_core.analyses.committee.history import policies_by_key
from pension_core.analyses.conditions import Conditions
from pension_core.analyses.outside.ours import SWAPS, has_swaps_column
from pension_core.analyses.outside.trials import SurveyOnGiven, key_figures_on, outcome_on
from pension_core.analyses.past_courses import opening_at
from pension_core.analyses.priced_policy import PricedPolicy
from pension_core.context import StudyContext
from pension_core.context.funding import YEARS
from pension_core.context.given_scenarios import GivenScenarios, from_series, price_for_engine
from pension_core.context.scenario_model import scenarios
from pension_core.fund.economy import LONG_TERM
from pension_core.fund.market_scenarios import MarketScenarios
from pension_core.importing.questions import Dialogue
from pension_core.importing.yearly import YearlyFile, read_scenarios
from pension_core.strategies.engine import funding_ratio, project
from pension_core.strategies.investment import Rule
from pension_core.strategies.scenarios import Scenarios
from pension_core.strategies.scorecard import KeyFigures, ultimate_cost
from pension_core.strategies.ultimate_cost import UltimateCost
from pension_core.study.sections.limits import MATCHING_KEY
from pension_core.support.arrays import Floats
from pension_core.support.memo import recall

MOST_NAMED = 12  # scenarios: so few are stories, which have no chances
_FEW = 1000  # scenarios, below which the bad case is loosely known
_ANOTHER_CURVE, _NEAR_RUNG = 0.0025, 0.05
_FOLLOWERS = {MATCHING_KEY: "matching bonds", SWAPS: "swaps"}
_PRICING = 0.8  # of the work
Progress = Callable[[float], None]


@dataclass(frozen=True)
class Figures:
    """A policy's ultimate `cost` in money, and its `chance` of the goal, on one set of scenarios."""

    cost: UltimateCost
    chance: float


@dataclass(frozen=True)
class Tried:
    """A policy's `growth_share` and yearly extra `payment`, in money, with its figures on `theirs` and on `ours`."""

    growth_share: float
    payment: float
    theirs: Figures
    ours: Figures


@dataclass(frozen=True)
class NamedPath:
    """A policy's course in one named scenario.

    The `funding_ratios` are on the plan's own basis, by year from 0 to the file's end. The `ultimate_cost`, in money,
    is over the years that are judged, and the goal is `reached` at their end or not. The plan is `bought_out_after` so
    many years, or never.
    """

    funding_ratios: Floats
    ultimate_cost: float
    reached: bool
    bought_out_after: int | None


@dataclass(frozen=True)
class Markets:
    """What a set of scenarios has markets do, to show why its figures differ from another's.

    `growth_return` is the middle scenario's compound yearly return on today's growth assets, and `cash_return` that on
    cash. The volatilities are those of a year's return, for growth assets and for the liabilities at market value.
    """

    growth_return: float | None
    growth_volatility: float | None
    cash_return: float
    liability_volatility: float


@dataclass(frozen=True)
class Judgement:
    """How our policies fare over some `years` of a file's scenarios, of which there are `count`.

    The `policies` go by key. The `ladder` has every fifth rung within our limits. Chosen as on Decide, `by_cost` or
    otherwise, a rung is `best` on their scenarios, where it holds the `best_row`, and `our_best` on ours. `paths` has
    each policy's course in each scenario, by key and then by name, if the scenarios are few enough to be named. The
    plan's `size` is in money.
    """

    count: int
    years: int
    size: float
    policies: dict[str, Tried]
    ladder: list[Tried]
    best: Tried
    best_row: Floats
    our_best: Tried
    by_cost: bool
    paths: dict[str, dict[str, NamedPath]]
    their_markets: Markets
    our_markets: Markets
    notes: tuple[str, ...]

    @property
    def saving(self) -> float:
        """The money that their best rung would take off the advice's adjusted cost, on their scenarios."""
        return self.policies[ADVICE].theirs.cost.adjusted - self.best.theirs.cost.adjusted

    @property
    def mix_holds(self) -> bool:
        """Whether their scenarios give no more reason to leave the advice than ours do, by Decide's own margin."""
        if not self.by_cost:
            return abs(self.best.growth_share - self.our_best.growth_share) <= _NEAR_RUNG + 1e-9
        on_ours = self.policies[ADVICE].ours.cost.adjusted - self.our_best.ours.cost.adjusted
        return self.saving - max(on_ours, 0) <= MARGIN * self.size


def read_set(
    context: StudyContext, content: bytes, name: str, dialogue: Dialogue, progress: Progress | None = None
) -> YearlyFile:
    """Return the scenarios in a file, whose columns may be named after the study's holdings."""
    names = {asset.key: asset.name for asset in context.holdings}
    names |= {SWAPS: "Swaps"} if has_swaps_column(context) else {}
    growth = context.each("key")[context.growth_assets].tolist()
    return read_scenarios(content, name, dialogue, names, growth, progress)


def judge(context: StudyContext, file: YearlyFile, progress: Progress | None = None) -> Judgement:
    """Return how today's policy, the advice, our options and the ladder fare on a file's scenarios.

    `progress` is told the share of the work that is done, unless the answer is cached.
    """
    return recall(
        (Judgement, context, file.scenarios, file.series),
        lambda: _judge(context_of_advice(context), file, progress or (lambda _: None)),
    )


def _judge(context: StudyContext, file: YearlyFile, progress: Progress) -> Judgement:
    decision, policies, liabilities = decide(context), policies_by_key(context), context.books.liabilities
    plain = context.with_views(expansion_probability=None, equity_shift=0.0)  # the file takes the place of our views
    market = from_series(plain, file.series, years=context.horizon)
    theirs = _priced(plain, file, market, lambda share: progress(_PRICING * share))
    ours = GivenScenarios(scenarios(context.scenario_model, True, market.periods), context.opening, context.policy)

    def figures(key_figures: KeyFigures) -> Figures:
        return Figures(ultimate_cost(key_figures, liabilities), key_figures.chance)

    def tried(policy: PricedPolicy) -> Tried:
        both = (figures(key_figures_on(given, policy.conditions, policy.rule)) for given in (theirs, ours))
        return Tried(context.growth_share(policy.row), policy.payment, *both)

    def choice(survey: Survey) -> PricedPolicy:
        return PricedPolicy.for_goal(decision.goal, context.ladder.rule(choose(context, survey).place))

    own = Survey(decision.goal, context.ladder, context.ladder.place(most_growth(context)))
    on_theirs = SurveyOnGiven(own, theirs)
    progress((1 + _PRICING) / 2)
    on_ours, best = SurveyOnGiven(own, ours), choice(on_theirs)
    judgement = Judgement(
        count=len(file.scenarios),
        years=market.periods,
        size=theirs.scenarios.plan_size * liabilities,
        policies={key: tried(policy) for key, policy in policies.items()},
        ladder=[
            Tried(float(context.ladder.shares[place]), rung.payment, figures(rung), figures(on_ours.rough[place]))
            for place, rung in on_theirs.rough.items()
            if place <= own.top
        ],
        best=tried(best),
        best_row=best.row,
        our_best=tried(decision.rung if market.periods == context.horizon else choice(on_ours)),
        by_cost=decision.reason in ("least cost", "growth limit"),
        paths=_named_paths(plain, file, theirs, policies) if len(file.scenarios) <= MOST_NAMED else {},
        their_markets=_markets(context, theirs.scenarios),
        our_markets=_markets(context, ours.scenarios),
        notes=tuple(_notes(context, file, market)),
    )
    progress(1.0)
    return judgement


def _priced(
    context: StudyContext, file: YearlyFile, market: MarketScenarios, progress: Progress | None
) -> GivenScenarios:
    """Return a file's `market` priced for the fund. Swaps earn what the file says, if it does."""
    given = price_for_engine(context, market, progress=progress)
    if not has_swaps_column(context) or SWAPS not in file.series.holdings:
        return given
    stated = file.series.holdings[SWAPS][1 : market.periods + 1]
    swap = np.where(np.isnan(stated), given.scenarios.swap, stated)
    return replace(given, scenarios=replace(given.scenarios, swap=swap))


def _named_paths(
    context: StudyContext, file: YearlyFile, judged: GivenScenarios, policies: dict[str, PricedPolicy]
) -> dict[str, dict[str, NamedPath]]:
    """Return each policy's course in each scenario. It goes on past the years that are `judged`, to the file's end.

    It stops sooner once so little is owed that a funding ratio says nothing.
    """
    whole = _priced(context, file, from_series(context, file.series, years=YEARS), None)
    last = max(context.plan.ratio_years(whole.scenarios.liabilities.values), len(judged.scenarios.returns))

    def paths(terms: Conditions, rule: Rule) -> Iterator[NamedPath]:
        run = project(whole.scenarios, opening_at(whole, terms.opening), rule, whole.funding(terms.pay))
        end = outcome_on(judged, terms, rule)
        costs = terms.costing.by_scenario(end) * context.books.liabilities
        for_goal = funding_ratio(end.final_assets, end.scenarios.liabilities.bases[terms.basis][-1])
        for place, bought_out in enumerate(run.at_ceiling[: last + 1].T):
            yield NamedPath(
                funding_ratios=run.ratios[: last + 1, place],
                ultimate_cost=float(costs[place]),
                reached=bool(for_goal[place] >= terms.target - 1e-9),
                bought_out_after=int(bought_out.argmax()) if bought_out.any() else None,
            )

    return {
        key: dict(zip(file.scenarios, paths(policy.conditions, policy.rule), strict=True))
        for key, policy in policies.items()
    }


def _markets(context: StudyContext, priced: Scenarios) -> Markets:
    def middle_return(returns: Floats) -> float:
        return float(np.median((1 + returns).prod(axis=0)) ** (1 / len(returns)) - 1)

    held = context.todays_mix * context.growth_assets
    growth = held / held.sum() @ priced.returns if held.any() else None
    return Markets(
        growth_return=None if growth is None else middle_return(growth),
        growth_volatility=None if growth is None else float(growth.std()),
        cash_return=middle_return(priced.short_rates),
        liability_volatility=float(priced.liabilities.market_returns.std()),
    )


def _notes(context: StudyContext, file: YearlyFile, market: MarketScenarios) -> list[str]:
    """Return what a reader must know of the figures on a file."""
    notes, count, years = [], len(file.scenarios), len(file.years) - 1
    if years < context.horizon:
        notes.append(
            f"The file ends after {years} of our {context.horizon} years. So costs and the goal are taken at that "
            "date, on our scenarios too, and differ from those on Decide."
        )
    elif years > context.horizon:
        notes.append(
            f"Costs and the goal are taken at our horizon, which is {context.horizon} of the file's {years} years."
        )
    opening, todays = (float(curve.rate(LONG_TERM)) for curve in (market.opening_curve, context.books.curve))
    if abs(opening - todays) > _ANOTHER_CURVE:
        notes.append(
            f"The file opens on a ten-year rate of {opening:.2%}, and ours is {todays:.2%} before any margin. The plan "
            "starts on their curve, with today's funding ratio and margins. Check that the file is for our date."
        )
    if count <= MOST_NAMED:
        notes.append("So few scenarios show what could happen, and not how likely it is. No chance is given.")
    elif count < _FEW:
        worst = max(round(count * (1 - context.study.objective.confidence)), 1)
        notes.append(
            f"The bad case rests on the worst {worst} of {count} scenarios, so it and the best mix are only roughly "
            f"known. Ask for {_FEW:,} or more."
        )
    if tied := [name for key, name in _FOLLOWERS.items() if key in file.series.holdings]:
        notes.append(f"The file says what {' and '.join(tied)} earn. Check that it was made for our own liabilities.")
    if context.plan.corporate and file.series.spread is None:
        notes.append("The file has no credit spread, so our corporate discount rate moves only with the curve.")
    return notes


def summary(context: StudyContext, judgement: Judgement) -> dict[str, Any]:
    """Return what `judge --json` prints."""

    def scores(figures: Figures, with_chance: bool) -> dict[str, Any]:
        return {"ultimate_cost": figures.cost._asdict(), "goal_probability": figures.chance if with_chance else None}

    def described(tried: Tried) -> dict[str, Any]:
        return {
            "growth_share": tried.growth_share,
            "payment": tried.payment,
            **scores(tried.theirs, not judgement.paths),
            "on_ours": scores(tried.ours, not judgement.paths),
        }

    policies = {key: described(tried) for key, tried in judgement.policies.items()}
    for key, paths in judgement.paths.items():
        policies[key]["paths"] = {
            name: {
                "funding_ratio": path.funding_ratios.tolist(),
                "ultimate_cost": path.ultimate_cost,
                "goal_reached": path.reached,
                "bought_out_after": path.bought_out_after,
            }
            for name, path in paths.items()
        }
    row = judgement.best_row
    return {
        "scenarios": judgement.count,
        "horizon": judgement.years,
        "policies": policies,
        "best": described(judgement.best)
        | {"mix": context.by_asset(row[:-1]), "hedge_ratio": context.hedge_ratio(row), "saving": judgement.saving},
        "advice_holds": None if judgement.paths else judgement.mix_holds,
        "ladder": [described(rung) for rung in judgement.ladder],
        "notes": list(judgement.notes),
    }
