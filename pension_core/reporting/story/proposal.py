"""What is proposed: the recommendation, its rivals, its trades, its cost and its resolution."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from pension_core.analyses import funding
from pension_core.analyses.adoption import adopt
from pension_core.analyses.decide import notes as decision_notes
from pension_core.analyses.decision import Decision, Option, decide
from pension_core.analyses.decision_checks import choice, steps
from pension_core.basis import Basis
from pension_core.reporting import advice
from pension_core.reporting.advice import ADVISED, TODAY, goal_in_words
from pension_core.reporting.blocks import Cell, Column, Figure, Table
from pension_core.reporting.catalogue import topic
from pension_core.reporting.formats import Format, chance, counted, listed, money, percent
from pension_core.reporting.policy import payment_format, policy_sentence
from pension_core.reporting.story.page import TITLES, Page
from pension_core.reporting.strategies import strategy_name
from pension_core.reporting.topics import decide as decide_topic
from pension_core.reporting.topics.decide_reasons import gain_sentence, loss_format
from pension_core.support.arrays import Floats

_MOST_BILLS = 6
_KINDS = {
    "current": "Today's mix",
    "static": "The best fixed mix",
    "best_glide_path": "Less risk in steps",
    "hedged": "The steadiest fixed mix",
    "dynamic": "One mix now, one later",
    "tracking": "A mix that follows funding",
}


def recommendation(basis: Basis) -> Page:
    answer, worst = topic("decide").answer(basis), 100 * (1 - basis.study.objective.confidence)
    whose = "the surplus" if basis.study.sponsor.sector == "none" else "the surplus and the sponsor's net assets"
    terms = (
        f"Growth assets are stocks, property and the like. The bad-case loss is the mean fall in {whose} in the worst "
        f"{worst:.3g}% of futures."
    )
    chart = replace(decide_topic.mixes(basis), caption=terms)
    notes = [*_not_yet_held(basis), *decision_notes(basis)]
    return Page(TITLES["recommendation"], answer.sentence, [chart], answer.figures, notes)


def _not_yet_held(basis: Basis) -> list[str]:
    """A study keeps its holdings when it adopts a policy, so even changing nothing can take trades."""
    if not basis.study.policy.steps or np.allclose(decide(basis).today.row[:-1], basis.todays_mix, atol=0.005):
        return []
    return ["Today's policy is the one already adopted. Our holdings differ from it, and the trades start from them."]


def options(basis: Basis) -> Page:
    decision, curve = decide(basis), choice(basis)["static"]
    paying = any(one.payment for one in (*decision.options.values(), *curve.values()))
    columns = [Column("Bad-case loss", loss_format(basis)), Column("Goal's chance", percent())]
    if paying:
        columns.append(Column("Extra a year", advice.amount_format(basis, decision.advised.payment)))

    def scores(one: Option) -> list[Cell]:
        cells: list[Cell] = [one.card["cvar"] * basis.books.liabilities, one.card["target_probability"], one.payment]
        return cells[: len(columns)]

    repriced = decision.options["current"].payment != decision.today.payment
    names = _KINDS | ({"current": "Today's mix, new payments"} if repriced else {})
    rows: list[list[Cell]] = [
        [names[key], *scores(one), _verdict(decision, one)] for key, one in decision.options.items()
    ]
    if repriced:
        met = decision.goal.met_by(decision.today.card)
        rows.insert(
            0, ["Change nothing", *scores(decision.today), "Pays more than needed" if met else "Misses the goal"]
        )
    kinds = Table("How to invest, simplest first", [Column("Way"), *columns, Column("Verdict")], rows)
    ours = "proposed" if decision.out_of_reach else "ours"
    levels = Table(
        "How much risk to take, in a fixed mix",
        [Column("Surplus target"), Column("Growth assets", percent()), *columns],
        [
            [
                Format(2, 100)(target) + (f" ({ours})" if target == decision.setup.target else ""),
                float(one.row[:-1] @ basis.growth_assets),
                *scores(one),
            ]
            for target, one in curve.items()
        ],
    )
    notes = [
        f"The goal is to be {goal_in_words(basis)}. "
        + (
            "Each way to invest is shown with the extra payment that the goal needs."
            if paying
            else "No option has extra payments from the sponsor."
        ),
        "The surplus target is the yearly gain that we ask of the funding ratio, in points, before any extra payment. "
        "A more complex way is chosen only if its bad case is clearly better.",
    ]
    if decision.advised.key != "current":
        notes[0] += f" The models call the recommended way “{strategy_name(decision.advised.key)}”."
    aim = "" if basis.above_ceiling else " and the lowered target" if decision.out_of_reach else " and our target"
    losses = advice.span(loss_format(basis), [one.card["cvar"] * basis.books.liabilities for one in curve.values()])
    sentence = (
        f"For our limits{aim}, none of these clearly beats “{names[decision.advised.key]}”; the target is "
        f"the committee's choice, and those shown have a bad-case loss of {losses}."
    )
    return Page(TITLES["options"], sentence, [kinds, levels], notes=notes)


def _verdict(decision: Decision, option: Option) -> str:
    if option is decision.advised:
        return ADVISED
    if option.objections:
        words = listed(list(dict.fromkeys(objection.partition(" (")[0] for objection in option.objections)))
        return words[0].upper() + words[1:]
    if decision.advised.beats(option):
        return "Worse in a bad case"
    return "Gains too little" if option.card["cvar"] < decision.advised.card["cvar"] - 1e-4 else "No better"


def policy(basis: Basis) -> Page:
    tables = [decide_topic.side_by_side(basis)[0], decide_topic.trades(basis)]
    notes, cards = _not_yet_held(basis), steps(basis)
    before, after = (chance(cards[step]["target_probability"]) for step in ("today", "mix"))
    if decide(basis).advised.payment > decide(basis).today.payment and before != after:
        notes.append(f"Without the new payments, the new mix would take the goal's chance from {before} to {after}.")
    if basis.matching.any():
        notes.append("The matching asset is a portfolio of bonds that moves with the liabilities.")
    if decide(basis).advised.rule.uses_swaps:
        notes.append("A swap gains when the liabilities do. It needs no money down, but calls for collateral.")
    return Page(TITLES["policy"], gain_sentence(basis), tables, notes=notes)


def payments(basis: Basis) -> Page:
    decision, advised, liabilities = decide(basis), Basis(adopt(basis.study)), basis.books.liabilities
    before, after = funding.analyse(basis), funding.analyse(advised)
    extra = min(decision.advised.payment, decision.advised.first_payment)  # the latter has a corridor's call too
    bill = payment_format(basis)
    if extra:  # with the digits that the resolution gives it
        bill = advice.amount_format(basis, extra)
    ours, todays = bill(after.first_year * liabilities), bill(before.first_year * liabilities)
    share = "" if after.rates is None else f" ({percent(1)(after.rates[2, 0])} of payroll)"
    against = "as it does today" if ours == todays else f"against {todays} with today's policy"
    total, horizon = money(basis), counted(basis.horizon, "year")
    members = f"; members pay {bill(after.members * liabilities)}" if after.members else ""
    figures = [
        Figure("In the coming year", after.first_year * liabilities, bill, f"{todays} with today's policy{members}"),
        Figure("Of which, extra", extra or "None", bill, "Beyond our funding policy"),
        Figure(
            f"Paid in over {horizon}",
            decision.advised.card.contributions * liabilities,
            total,
            f"Expected{', members included' if after.members else ''}; "
            f"{total(decision.today.card.contributions * liabilities)} with today's policy",
        ),
    ]
    chart = replace(topic("funding").answer(advised).charts[0], title="The long run, under the recommended policy")
    if after.exhausted >= 0.005 or before.exhausted >= 0.005:
        caption = (
            f"Within {counted(after.years, 'year')} the assets run out in {chance(after.exhausted)} of futures "
            f"({chance(before.exhausted)} with today's policy), and the sponsor must then pay the benefits."
        )
        chart = replace(chart, caption=caption)
    table = _bills(before.employer * liabilities, after.employer * liabilities, bill)
    sentence = f"The sponsor would pay {ours}{share} in the coming year, {against}."
    return Page(TITLES["payments"], sentence, [table, chart], figures, [policy_sentence(advised)])


def _bills(today: Floats, advised: Floats, form: Format) -> Table:
    """From two fans. Years with the same bills share a row, and a costly future is shown only if it differs."""
    bills = {TODAY: today[2], ADVISED: advised[2], "In a costly future": advised[4]}
    years = range(min(funding.NEAR_YEARS, advised.shape[1]))
    caption = "In the middle future. The costly future is under the recommended policy, and 1 in 20 is dearer."
    if all(form(advised[2, year]) == form(advised[4, year]) for year in years):
        bills.popitem()
        caption = "In the middle future."
    runs = [list(run) for _, run in groupby(years, lambda year: [form(one[year]) for one in bills.values()])]
    if len(runs) > _MOST_BILLS:
        runs = [*runs[: _MOST_BILLS - 1], runs[-1]]
    rows: list[list[Cell]] = [
        [advice.span(Format(), [year + 1 for year in run]), *(one[run[0]] for one in bills.values())] for run in runs
    ]
    return Table(
        "The sponsor's yearly bill", [Column("Year"), *(Column(name, form) for name in bills)], rows, caption=caption
    )


def resolution(basis: Basis) -> Page:
    verb = "confirm today's" if decide(basis).change_nothing else "adopt this"
    table = replace(advice.resolution(basis), title=f"Investment policy: {basis.study.fund.name}")
    return Page(TITLES["resolution"], f"The committee is asked to {verb} policy.", [table])


def schedule(basis: Basis) -> list[Page]:
    sentence = "The share in growth assets follows the funding ratio, by this schedule."
    return [Page("The resolution's schedule", sentence, [table]) for table in advice.schedule(basis)]
