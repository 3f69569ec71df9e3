"""What we should do."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pension_core.analyses.conditions import ratio_fan
from pension_core.analyses.decide import holdings_today, holdings_under, notes
from pension_core.analyses.decision import decide
from pension_core.analyses.optimisers import reachable
from pension_core.basis import Basis
from pension_core.reporting import advice
from pension_core.reporting.advice import ADVISED, TODAY, goal_in_words
from pension_core.reporting.blocks import Answer, Block, Cell, Column, Detail, Figure, Table, Topic, measures_table
from pension_core.reporting.charts import Axis, Chart, Guide, Series
from pension_core.reporting.common import bad_case, mix_chart, ratio_axis
from pension_core.reporting.controls import CONTROLS
from pension_core.reporting.formats import Format, chance, counted, money, percent
from pension_core.reporting.looks import ADVICE, GREY
from pension_core.reporting.topics import decide_reasons as reasons
from pension_core.support.cores import ahead


def _answer(basis: Basis) -> Answer:
    decision, liabilities, loss = decide(basis), basis.books.liabilities, reasons.loss_format(basis)
    ours, today, years = decision.advised.card, decision.today.card, counted(basis.horizon, "year")
    payment, paid = decision.advised.first_payment, money(basis)
    figures = [
        Figure(
            f"Chance of {goal_in_words(basis)}",
            chance(ours["target_probability"]).capitalize(),
            percent(),
            f"{chance(today['target_probability']).capitalize()} with today's policy",
            "The share of the simulated futures that end at that funding ratio or above.",
        ),
        Figure(
            "Bad-case loss",
            ours["cvar"] * liabilities,
            loss,
            f"{loss(today['cvar'] * liabilities)} with today's policy; {bad_case(basis)}",
            "CVaR of the fall in the surplus. Money from the sponsor is no gain, and a negative loss is one.",
        ),
        Figure(
            "Extra payment this year",
            payment or "None",
            advice.amount_format(basis, payment),
            _payment_detail(basis),
        ),
        Figure(
            f"Paid in over {years}",
            ours.contributions * liabilities,
            paid,
            f"Expected, in all; {paid(today.contributions * liabilities)} with today's policy",
            "All contributions, the members' and any extra payments included, until any buy-out. Not discounted.",
        ),
    ]
    return Answer(advice.headline(basis), figures, [mixes(basis), _funding(basis)], notes(basis))


def in_short(basis: Basis) -> tuple[str, str]:
    """The recommendation, and what it does to the goal and to the bad case."""
    decision, loss = decide(basis), reasons.loss_format(basis)
    cards = decision.today.card, decision.advised.card
    odds = [chance(card["target_probability"]) for card in cards]
    losses = [loss(card["cvar"] * basis.books.liabilities) for card in cards]
    goal, bad = (f"stays at {old}" if old == new else f"goes from {old} to {new}" for old, new in (odds, losses))
    return (
        advice.headline(basis),
        f"The chance of being {goal_in_words(basis)} {goal}, and the bad-case loss ({bad_case(basis)}) {bad}.",
    )


def _payment_detail(basis: Basis) -> str:
    if basis.study.funding.rule == "corridor":
        return "The corridor's call included"
    return "Beyond our funding policy" if basis.study.goal.chance else "We have set no chance for the goal"


def mixes(basis: Basis) -> Chart:
    decision = decide(basis)
    rows = {TODAY: decision.today.row} | advice.named_rows(basis, decision.advised)
    return mix_chart(
        basis,
        "What we hold, and what we would",
        {name: row[:-1] for name, row in rows.items()},
    )


def _funding(basis: Basis) -> Chart:
    decision = decide(basis)
    unchanged = ahead(partial(ratio_fan, decision.goal.conditions, decision.today.rule))
    ours, today = ratio_fan(decision.goal.paying(decision.advised.payment), decision.advised.rule), unchanged()
    times, series = np.arange(float(today.shape[1])), []
    for name, fan, look in ((TODAY, today, GREY), (ADVISED, ours, ADVICE)):
        series += [
            Series(name, times, fan[4], look, "band", low=fan[0], in_legend=False),
            Series(name, times, fan[2], look),
        ]
    goal = Guide("y", basis.study.goal.funding_ratio, "Our goal" if basis.study.goal.chance else "")
    axis = ratio_axis(np.array([today, ours]))
    return Chart(
        "Funding: the middle future, and 9 in 10 of them", Axis("Years from now", whole=True), axis, series, [goal]
    )


def side_by_side(basis: Basis) -> list[Block]:
    decision, liabilities, amount = decide(basis), basis.books.liabilities, money(basis)
    options = (decision.today, decision.advised)
    cards, held = [one.card for one in options], [one.row for one in options]
    rows: list[tuple[str, Format, Sequence[Cell]]] = [
        ("Growth assets this year", percent(), [float(row[:-1] @ basis.growth_assets) for row in held]),
        ("Rate risk hedged", percent(), [basis.hedge_ratio(row) for row in held]),
        (f"Chance of {goal_in_words(basis)}", percent(), [card["target_probability"] for card in cards]),
        ("Bad-case loss", reasons.loss_format(basis), [card["cvar"] * liabilities for card in cards]),
        (
            f"Funding in a bad future (1 in {1 / (1 - basis.study.objective.confidence):.0f})",
            percent(),
            [card["bad_case_funding_ratio"] for card in cards],
        ),
        ("Expected funding ratio", percent(), [card["expected_funding_ratio"] for card in cards]),
        ("Paid in, expected", amount, [card.contributions * liabilities for card in cards]),
    ]
    if basis.opening.ceiling:
        rows.append(("Chance of a buy-out", percent(), [card.at_ceiling for card in cards]))
    if basis.opening.swaps:
        rows.append(("Chance that the hedge is cut", percent(), [card.hedge_cut for card in cards]))
    both = measures_table(f"Over {counted(basis.horizon, 'year')}", [TODAY, ADVISED], rows)
    return [both, trades(basis), *advice.schedule(basis)]


def trades(basis: Basis) -> Table:
    before, after, amount = holdings_today(basis), holdings_under(basis, decide(basis).advised), money(basis)
    names = [*(asset.name for asset in basis.holdings), "Swaps, by their size"]
    rows: list[list[Cell]] = [
        [name, old, new, new - old]
        for name, old, new in zip(names, before.tolist(), after.tolist(), strict=True)
        if old or new
    ]
    columns = [
        Column("Holding"),
        Column("Held", amount),
        Column("To hold", amount),
        Column("Buy or sell", replace(amount, signed=True)),
    ]
    cost = float(basis.opening.costs @ np.abs(after - before)[:-1])
    caption = f"They cost about {money(basis, basis.books.liabilities / 100)(cost)}." if cost else ""
    return Table("The trades", columns, rows, caption=caption)


TOPIC = Topic(
    title="Decide",
    question="What should we do?",
    answer=_answer,
    finding=advice.headline,
    fallback=lambda basis: reachable(basis).study.objective.surplus_target,
    details=[
        Detail("Beside today's", side_by_side),
        Detail("Why", reasons.why),
        Detail("The choice", reasons.the_choice, specialist=True),
        Detail("If we are wrong", reasons.if_we_are_wrong),
        Detail("Resolution", lambda basis: [advice.resolution(basis), *advice.schedule(basis)]),
    ],
    controls=CONTROLS,
    method=[
        "Every candidate has the same assets, swaps, limits, costs, funding policy and futures. Each is set to "
        "the least "
        "bad-case loss that meets the surplus target on the regular contributions, and is then judged on fresh "
        "futures.",
        "For each we find the least level payment that reaches the goal. Payments count towards the goal, and never "
        "towards the surplus target. They are no gain in the bad case, but can lessen it by bringing forward a buy-out "
        "or a step down in risk.",
        "We go from simple to complex: today's mix, a fixed mix, a glide path, and then the papers' other rules. One "
        "displaces a simpler one only if its bad case is better by more than the sampling error, and by 5% of the "
        "simpler one's or 0.5% of the liabilities, whichever is more. None may add risk as funding rises.",
        "Growth assets are stocks, property and the like. The hedge counts our bonds, and swaps make up the rest "
        "as far as the collateral allows. At a ceiling the plan buys out: its risk ends, and surplus above it "
        "does not count.",
    ],
)
