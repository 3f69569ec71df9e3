"""What stands behind the recommendation."""

from itertools import pairwise

import numpy as np

from pension_core.analyses.decision import Option, decide
from pension_core.analyses.decision_checks import HIGHER_INFLATION, LOWER_RETURNS, choice, if_wrong, steps
from pension_core.basis import Basis
from pension_core.reporting.advice import TODAY, amount_format, goal_in_words
from pension_core.reporting.blocks import Block, Cell, Column, Table
from pension_core.reporting.charts import Axis, Chart, Series
from pension_core.reporting.common import bad_case
from pension_core.reporting.formats import Format, chance, counted, listed, money, percent, points
from pension_core.reporting.looks import ADVICE, GREY
from pension_core.reporting.strategies import LOOKS, strategy_name
from pension_core.strategies.scorecard import Scorecard

_STEPS = {
    "today": TODAY,
    "hedge": "With the new hedge",
    "mix": "With the best fixed mix",
    "payments": "With the payments for the goal",
    "timing": "Changing the mix over time",
}
_CAUSES = {"hedge": "the hedge", "mix": "the mix", "timing": "changing it over time"}
_WORLDS = {
    "gloomy_year": "The gloomiest view of this year",
    "lower_returns": f"Stocks earn {100 * LOWER_RETURNS:g} points a year less",
    "higher_inflation": f"Prices rise {100 * HIGHER_INFLATION:g} point a year faster",
    "longer_lives": "Members live a year longer",
}


def loss_format(basis: Basis) -> Format:
    """With the digits that the recommendation's sampling error supports."""
    card, liabilities = decide(basis).advised.card, basis.books.liabilities
    return money(basis, max(abs(card["cvar"]), 0.1) * liabilities).within(card.error("cvar") * liabilities)


def _real_steps(basis: Basis) -> dict[str, Scorecard]:
    cards = steps(basis)
    moved = [name for before, name in pairwise(cards) if abs(cards[name]["cvar"] - cards[before]["cvar"]) > 1e-9]
    return {name: cards[name] for name in ("today", *moved)}


def gain_sentence(basis: Basis) -> str:
    cards, loss, liabilities = _real_steps(basis), loss_format(basis), basis.books.liabilities
    savings = {name: (cards[before]["cvar"] - cards[name]["cvar"]) * liabilities for before, name in pairwise(cards)}
    parts = [
        f"{_CAUSES[name]} {'add' if saving < 0 else 'save'}s {loss(abs(saving))}"
        for name, saving in savings.items()
        if name != "payments" and loss(abs(saving)) != loss(0)
    ]
    said = [f"In a bad case, {listed(parts)}" if parts else "No other mix does clearly better than today's"]
    if "payments" in cards:
        before, after = (chance(steps(basis)[name]["target_probability"]) for name in ("mix", "payments"))
        said.append(
            f"with {'the new' if parts else 'that'} mix, the payments take the goal's chance from {before} to {after}"
        )
    return "; ".join(said) + "."


def dynamic_sentence(basis: Basis) -> str:
    decision = decide(basis)
    best, lead = decision.best_changing or (None, None)
    if best is None or lead is None or not lead.clear:
        return "No rule that changes the mix over time adds anything to the best fixed mix."
    saving = money(basis, lead.size * basis.books.liabilities).within(lead.error * basis.books.liabilities)
    verdict = "" if best is decision.advised else ", too little to displace a simpler policy"
    return (
        f"The best rule that changes the mix, {strategy_name(best.key)}, saves "
        f"{saving(lead.size * basis.books.liabilities)} in a bad case against the best fixed mix, each with the "
        f"payments that it needs{verdict}."
    )


def gain_chart(basis: Basis) -> Chart:
    cards = _real_steps(basis)
    losses = [card["cvar"] * basis.books.liabilities for card in cards.values()]
    bars = Series("Bad-case loss", [_STEPS[name] for name in cards], losses, ADVICE, "bar", in_legend=False)
    title = "From today's policy to the recommended one, a change at a time"
    return Chart(
        title,
        Axis(),
        Axis("Bad-case loss", loss_format(basis)),
        [bars],
        sideways=True,
        caption=f"The {bad_case(basis)}.",
    )


def why(basis: Basis) -> list[Block]:
    decision, liabilities, loss = decide(basis), basis.books.liabilities, loss_format(basis)
    columns = [
        Column("Step"),
        Column("Bad-case loss", loss),
        Column("Goal's chance", percent()),
        Column("Expected funding", percent()),
    ]
    rows: list[list[Cell]] = [
        [_STEPS[name], card["cvar"] * liabilities, card["target_probability"], card["expected_funding_ratio"]]
        for name, card in _real_steps(basis).items()
    ]
    amount, keys = amount_format(basis, decision.advised.payment), list(decision.options)

    aim = points(2)(decision.setup.target)

    def verdict(option: Option) -> str:
        if option is decision.advised:
            return "Recommended"
        if option.objections:
            return f"It {listed(list(option.objections))}"
        simpler = keys.index(option.key) < keys.index(decision.advised.key)
        return (
            "The recommendation does better in a bad case"
            if simpler
            else "Not enough better to displace a simpler policy"
        )

    candidates = Table(
        "The candidates, simplest first",
        [Column("Strategy"), Column("Extra payment a year", amount), columns[1], columns[2], Column("Verdict")],
        [
            [
                strategy_name(key),
                one.payment,
                one.card["cvar"] * liabilities,
                one.card["target_probability"],
                verdict(one),
            ]
            for key, one in decision.options.items()
        ],
        caption="" if basis.above_ceiling else f"Our surplus target is that funding should gain {aim} a year.",
    )
    step_by_step = Table("The same steps", columns, rows, caption=f"The goal is to be {goal_in_words(basis)}.")
    return [f"{gain_sentence(basis)} {dynamic_sentence(basis)}", gain_chart(basis), step_by_step, candidates]


def the_choice(basis: Basis) -> list[Block]:
    decision, curves, liabilities = decide(basis), choice(basis), basis.books.liabilities
    paying, loss = any(one.payment for curve in curves.values() for one in curve.values()), loss_format(basis)

    def series(name: str, options: list[Option], key: str = "") -> Series:
        cards = [one.card for one in options]
        values = [card.contributions * liabilities if paying else card["expected_funding_ratio"] for card in cards]
        look = LOOKS[key] if key else GREY if name == TODAY else ADVICE
        return Series(
            name, [card["cvar"] * liabilities for card in cards], values, look, "marked line" if key else "points"
        )

    drawn = [series(strategy_name(key), list(curve.values()), key) for key, curve in curves.items()]
    drawn += [series(TODAY, [decision.today]), series("Recommended", [decision.advised])]
    up = (
        Axis(f"Paid in over {counted(basis.horizon, 'year')}", money(basis))
        if paying
        else Axis("Expected funding ratio", percent())
    )
    reached = chance(decision.today.card["target_probability"])
    caption = f"Today's policy has a chance of {reached} for the goal, and the others pay towards it." if paying else ""
    amount = amount_format(basis, max(one.payment for one in curves["static"].values()))
    columns = [Column("Surplus target"), Column("Growth assets", percent()), Column("Bad-case loss", loss)]
    columns += [Column("Extra a year", amount), Column("Goal's chance", percent())]
    rows: list[list[Cell]] = [
        [
            percent(2)(target) + (", ours" if target == decision.setup.target else ""),
            float(one.row[:-1] @ basis.growth_assets),
            one.card["cvar"] * liabilities,
            one.payment,
            one.card["target_probability"],
        ]
        for target, one in curves["static"].items()
    ]
    words = "A higher surplus target buys more expected funding with a worse bad case."
    if paying:
        least = min(curves["static"].items(), key=lambda item: item[1].payment)[0]
        words = "A higher surplus target buys lower payments with a worse bad case."
        if not all(decision.goal.met_by(one.card) for one in curves["static"].values()):
            words = "A higher surplus target has a worse bad case, and at some targets no payment reaches the goal."
        elif least < max(curves["static"]):
            words = (
                f"A higher surplus target has a worse bad case, and beyond {percent(2)(least)} it saves no payments."
            )
    elif not basis.study.goal.chance:
        words += " Say how sure we want to be of the goal to see what each would cost the sponsor."
    return [
        words,
        Chart("As the surplus target rises, left to right", Axis("Bad-case loss", loss), up, drawn, caption=caption),
        Table("The best fixed mix at each target", columns, rows),
    ]


def if_we_are_wrong(basis: Basis) -> list[Block]:
    worlds, liabilities, loss = if_wrong(basis), basis.books.liabilities, loss_format(basis)
    advised = decide(basis).advised
    columns = [
        Column("If instead"),
        Column("Goal's chance", percent()),
        Column("Bad-case loss", loss),
        Column("Today's policy would lose", loss),
        Column("To stay on target: growth assets", percent()),
        Column("And extra a year", amount_format(basis, max(one.best.payment for one in worlds.values()))),
        Column("For a bad-case loss of", loss),
    ]

    def row(name: str, ours: Scorecard, today: Scorecard, best: Option) -> list[Cell]:
        rows = (best.row, best.rule.at(1, np.array([best.ratio]))[:, 0])
        growth = ", then ".join(dict.fromkeys(percent()(float(one[:-1] @ basis.growth_assets)) for one in rows))
        losses = [card["cvar"] * liabilities for card in (ours, today, best.card)]
        return [name, ours["target_probability"], losses[0], losses[1], growth, best.payment, losses[2]]

    rows = [row("We are right", advised.card, decide(basis).today.card, advised)]
    rows += [row(_WORLDS[name], one.advised, one.today, one.best) for name, one in worlds.items()]
    worst = min(worlds, key=lambda name: worlds[name].advised["target_probability"])
    safer = sum(one.advised["cvar"] <= one.today["cvar"] + 1e-4 for one in worlds.values())
    words = (
        f"The policy's bad case is at least as good as today's in {safer} of these "
        f"{len(worlds)} worlds. The goal's chance is lowest, {chance(worlds[worst].advised['target_probability'])}, "
        f"in “{_WORLDS[worst]}”."
    )
    caption = (
        "The last three columns are what we would have advised there. In a harder world, the same target can "
        "take more risk."
    )
    return [words, Table("The recommended policy, unchanged, in other worlds", columns, rows, caption=caption)]
