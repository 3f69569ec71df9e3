"""What stands behind the recommendation."""

from itertools import pairwise

from pension_core.analyses.advice.checks import HIGHER_INFLATION, LOWER_RETURNS, if_wrong, steps
from pension_core.analyses.advice.chooser import Reason
from pension_core.analyses.advice.decision import decide, held, keeps_todays
from pension_core.analyses.advice.option import Option
from pension_core.basis import Basis
from pension_core.reporting.advice import advice_name, amount_format, goal_in_words, loss_format, risk_in_words
from pension_core.reporting.blocks import Block, Cell, Column, Table
from pension_core.reporting.charts import Axis, Chart, Series
from pension_core.reporting.common import bad_case
from pension_core.reporting.formats import chance, listed, money, percent, points
from pension_core.reporting.looks import ADVICE
from pension_core.reporting.strategies import TODAY, in_a_sentence, strategy_name
from pension_core.strategies.scorecard import Scorecard

_STEPS = {
    "today": TODAY,
    "hedge": "With the new hedge",
    "mix": "With the new mix",
    "payments": "With the payments for the goal",
    "timing": "Stepping down as funding rises",
}
_CAUSES = {"hedge": "the hedge", "mix": "the mix", "timing": "changing it over time"}
WORLDS = {
    "gloomy_year": "The gloomiest view of this year",
    "lower_returns": f"Stocks earn {100 * LOWER_RETURNS:g} points a year less",
    "higher_inflation": f"Prices rise {100 * HIGHER_INFLATION:g} point a year faster",
    "longer_lives": "Members live a year longer",
}


def choice_sentence(basis: Basis) -> str:
    """Why this rung, and whether the policy in force stands against it."""
    decision = decide(basis)
    share = percent()(basis.growth_share(decision.rung.row))
    in_force = in_a_sentence(strategy_name(basis, "current"))
    if decision.stands:
        why = (
            f"the rung that we would pick, with {share} in growth assets, is neither clearly safer nor a tenth cheaper"
        )
        if decision.between_reviews:
            why = "its review is not due, and nothing since it was adopted calls for one"
        elif decision.chosen.rule.content == decision.standard.rule.content:
            why = "it is still the one that we would pick, for the risk that we will take"
        elif decision.chosen.safer_than(decision.standard) or decision.chosen.cheaper_than(decision.standard):
            why = "no rung improves on it without giving up some of its prospects"
        return f"{in_force[0].upper()}{in_force[1:]} stands: {why}."
    return f"We take the rung with {share} in growth assets: {_reason(basis)}."


def _reason(basis: Basis) -> str:
    decision, has_goal = decide(basis), basis.study.goal.chance is not None
    target, budget = (
        f"target, a gain in funding of {points(2)(decision.target)} a year",
        risk_in_words(basis).removeprefix("Up to "),
    )
    buy_out = " and keeps most of its chance of a buy-out" * bool(basis.opening.ceiling)
    needed = "it is the safest that keeps today's chance and expected funding, each within a point"
    if has_goal and decision.rung.marks.cost <= decision.standard.marks.cost + 1e-6:
        needed = f"it is the safest that costs no more than today's mix would{buy_out}"
    elif has_goal:
        needed = "of those with no more than today, it is the safest that costs within a tenth of the cheapest rung"
    reasons: dict[Reason, str] = {
        "buy-out": "it is the safest, and a plan that could buy out has nothing more to earn",
        "needed": needed,
        "none passes": "no rung keeps all of today's prospects, and this comes nearest without adding growth assets",
        "rate risk": (
            "today's mix leaves too much to interest rates, and this is the cheapest way to a clearly better bad case"
        ),
        "budget": f"it {'is the cheapest' if has_goal else 'has the best chance'} within our budget, {budget}",
        "over budget": "none is within our budget, and it is the safest",
        "target": f"it is the safest that meets our surplus {target}",
        "lower target": f"it is the safest that meets our lowered {target}",
    }
    return reasons[decision.reason]


def glide_sentence(basis: Basis) -> str:
    decision, amount, liabilities = decide(basis), money(basis), basis.books.liabilities
    if decision.stands or abs(decision.rung.marks.cost) < 1e-9 or basis.horizon == 1:
        return ""
    if decision.chosen is decision.rung:
        return "No glide path from it saves a tenth of the cost without giving up too much."
    fixed, gliding = (amount(one.marks.cost * liabilities) for one in (decision.rung, decision.chosen))
    return (
        f"Stepping down as funding rises keeps what has been reached, and cuts the expected cost from {fixed} to "
        f"{gliding}."
    )


def _real_steps(basis: Basis) -> dict[str, Scorecard]:
    cards = steps(basis, held(basis))
    if cards["hedge"].marks.risk > cards["today"].marks.risk:  # the new hedge is for the new mix, and goes with it
        cards["hedge"] = cards["today"]
    moved = [name for before, name in pairwise(cards) if abs(cards[name].marks.risk - cards[before].marks.risk) > 1e-9]
    return {name: cards[name] for name in ("today", *moved)}


def gain_sentence(basis: Basis) -> str:
    cards, loss, liabilities = _real_steps(basis), loss_format(basis), basis.books.liabilities
    savings = {name: (cards[last].marks.risk - cards[name].marks.risk) * liabilities for last, name in pairwise(cards)}
    parts = [
        f"{_CAUSES[name]} {'add' if saving < 0 else 'save'}s {loss(abs(saving))}"
        for name, saving in savings.items()
        if name != "payments" and loss(abs(saving)) != loss(0)
    ]
    said = [f"In a bad case, {listed(parts)}" if parts else "We keep today's mix, so its bad case stays much as it is"]
    if "payments" in cards:
        before, after = (chance(steps(basis, held(basis))[name].marks.chance) for name in ("mix", "payments"))
        which = "the new" if parts else "that"
        said += [f"with {which} mix, the payments take the goal's chance from {before} to {after}"] * (before != after)
    return "; ".join(said) + "."


def why(basis: Basis) -> list[Block]:
    cards, liabilities, loss = _real_steps(basis), basis.books.liabilities, loss_format(basis)
    words = " ".join(filter(None, [choice_sentence(basis), glide_sentence(basis)]))
    if len(cards) == 1:
        return [words]
    columns = [
        Column("Step"),
        Column("Bad-case loss", loss),
        Column("Goal's chance", percent()),
        Column("Expected cost", money(basis)),
        Column("Expected funding", percent()),
    ]
    rows: list[list[Cell]] = [
        [_STEPS[name], marks.risk * liabilities, marks.chance, marks.cost * liabilities, marks.expected]
        for name, card in cards.items()
        for marks in [card.marks]
    ]
    losses = [card.marks.risk * liabilities for card in cards.values()]
    bars = Series("Bad-case loss", [_STEPS[name] for name in cards], losses, ADVICE, "bar", in_legend=False)
    title = f"From today's policy to {in_a_sentence(advice_name(basis))}, a change at a time"
    chart = Chart(title, Axis(), Axis("Bad-case loss", loss), [bars], sideways=True, caption=f"The {bad_case(basis)}.")
    table = Table("The same steps", columns, rows, caption=f"The goal is to be {goal_in_words(basis)}.")
    return [f"{words} {gain_sentence(basis)}", chart, table]


def if_we_are_wrong(basis: Basis) -> list[Block]:
    worlds, liabilities, loss = if_wrong(basis), basis.books.liabilities, loss_format(basis)
    advised, today = decide(basis).advised, held(basis)
    columns = [
        Column("If instead"),
        Column("Goal's chance", percent()),
        Column("Bad-case loss", loss),
        Column("Today's policy would lose", loss),
        Column("Had we known: growth assets", percent()),
        Column("And extra a year", amount_format(basis, max(one.decision.advised.payment for one in worlds.values()))),
        Column("For a bad-case loss of", loss),
    ]

    def row(name: str, ours: Scorecard, todays: Scorecard, best: Option) -> list[Cell]:
        losses = [card.marks.risk * liabilities for card in (ours, todays, best.card)]
        return [name, ours.marks.chance, *losses[:2], basis.growth_share(best.row), best.payment or "None", losses[2]]

    rows = [row("We are right", advised.card, today.card, advised)]
    rows += [
        row(WORLDS[name], one.card(advised), one.card(today), one.decision.advised) for name, one in worlds.items()
    ]
    chances = {name: one.card(advised).marks.chance for name, one in worlds.items()}
    worst = min(chances, key=chances.__getitem__)
    words = f"The goal's chance is lowest, {chance(chances[worst])}, in “{WORLDS[worst]}”."
    if not keeps_todays(basis):
        words = (
            f"The policy's bad case is at least as good as today's in {safer_worlds(basis)} of these {len(worlds)} "
            f"worlds. {words}"
        )
    caption = "The last three columns are what we would have advised there."
    return [words, Table("The policy, left as it is, in other worlds", columns, rows, caption=caption)]


def safer_worlds(basis: Basis) -> int:
    advised, today = decide(basis).advised, held(basis)
    return sum(one.card(advised).marks.risk <= one.card(today).marks.risk + 1e-4 for one in if_wrong(basis).values())
