"""What should we do? The recommendation and all that stands behind it, as plain data."""

from typing import Any

import numpy as np

from pension_core.analyses.decision import Decision, Option, decide
from pension_core.analyses.decision_checks import choice, if_wrong, steps
from pension_core.analyses.optimisers import best_target, safest, terms_notes
from pension_core.basis import Basis
from pension_core.basis.policy import as_stored
from pension_core.strategies.scorecard import Scorecard
from pension_core.support.arrays import Floats


def holdings_today(basis: Basis) -> Floats:
    """In money: each holding, and then the swaps."""
    swaps = basis.study.hedge.swaps * basis.books.at_market.present_value
    return np.append(basis.todays_mix * basis.books.assets, swaps)


def holdings_under(basis: Basis, option: Option) -> Floats:
    """The same, for a policy's first year, leaving out the payment that comes in."""
    row = option.row
    return np.append(row[:-1], basis.overlay(row)) * basis.books.assets


def view_leans(basis: Basis) -> str:
    """Gloomy or hopeful, or nothing if the short-term view is within a point of the usual."""
    gap = float(basis.market.first_year[0] - basis.market.seven_views[3])
    return "" if abs(gap) < 0.01 else "hopeful" if gap > 0 else "gloomy"


def _target_note(decision: Decision) -> str:
    setup = decision.setup
    aim = "the most that needs no more risk than today's mix takes" + (" once hedged" if setup.opening.swaps else "")
    if setup.target <= setup.gain(safest(setup)):
        aim = "the least risky mix's"
    return (
        f"The surplus target of {decision.stated_target:.2%} a year is out of reach: the most that a fixed mix is "
        f"expected to give is {best_target(setup):.2%}. Rather than gamble, this policy aims at {setup.target:.2%}, "
        f"{aim}. For more, the limits or the regular contributions would have to give."
    )


def buy_out_note(decision: Decision) -> list[str]:
    ours, today = decision.advised.card.at_ceiling, decision.today.card.at_ceiling
    if ours > today - 0.05:
        return []
    return [
        f"With less risk, a buy-out by year {decision.setup.world.years} is less likely: {ours:.0%}, against "
        f"{today:.0%}."
    ]


def notes(basis: Basis) -> list[str]:
    decision, found = decide(basis), [*basis.world.notes, *terms_notes(basis)]
    advised, goal = decision.advised, decision.goal
    if decision.out_of_reach:
        found.append(_target_note(decision))
    if not goal.met_by(advised.card):
        limits = {
            "cap": basis.study.funding.employer_cap,
            "holiday": basis.study.funding.holiday_above,
            "ceiling": basis.opening.ceiling,
        }
        named = " or ".join(name for name, limit in limits.items() if limit is not None) or "limits"
        found.append(
            f"The goal is out of reach: with our {named} and our surplus target, no payment gives it a chance above "
            f"{advised.card['target_probability']:.0%}. One of those, or the goal's chance or year, would have to give."
        )
    if advised.key == "dynamic" and view_leans(basis):
        fixed_share = float(decision.options["static"].row[:-1] @ basis.growth_assets)
        found.append(
            f"This year's mix is a bet on our {view_leans(basis)} short-term view. The best fixed mix holds "
            f"{fixed_share:.0%} in growth assets throughout."
        )
    if decision.riskier:
        causes = [f"today's mix {one}" for one in decision.options["current"].objections]
        if advised.payment > decision.today.payment:
            causes.append("the extra payments count as losses")
        found.append(f"This policy has a worse bad case than today's: {', and '.join(causes) or 'it pays less'}.")
    ours, today = (option.card["target_probability"] for option in (advised, decision.today))
    if ours < today - 0.01 and goal.met_by(advised.card):
        found.append(
            f"It lowers the chance of ending {goal.conditions.target:.0%} funded from {today:.0%} to {ours:.0%}, "
            "as it takes only the risk that our target needs. To keep that chance, raise the surplus target or "
            "make it our goal."
        )
    found += buy_out_note(decision)
    if advised.card.hedge_cut >= 0.005:
        found.append(
            f"In {advised.card.hedge_cut:.0%} of futures the collateral runs short in some year, and the hedge is cut."
        )
    if basis.study.compare.contributions != "regular":
        found.append("Compare and Stress override our funding policy, so their figures differ from these.")
    return found


def summary(basis: Basis) -> dict[str, Any]:
    decision, liabilities, keys = decide(basis), basis.books.liabilities, basis.each("key").tolist()

    def scores(card: Scorecard) -> dict[str, float]:
        return {
            **{measure: card[measure] for measure in ("cvar", "underfunding", "expected_funding_ratio")},
            "cvar_error": card.error("cvar"),
            "goal_probability": card["target_probability"],
            "expected_payments": card.extra_payments * liabilities,
            "expected_contributions": card.contributions * liabilities,
            "hedge_cut": card.hedge_cut,
            "at_ceiling": card.at_ceiling,
        }

    def described(option: Option) -> dict[str, Any]:
        row = option.row
        return {
            "strategy": option.key,
            "horizon": basis.horizon,
            **scores(option.card),
            "first_year_payment": option.first_payment,
            "mix": basis.by_asset(row[:-1]),
            "growth_share": float(row[:-1] @ basis.growth_assets),
            "hedge_ratio": basis.hedge_ratio(row),
        }

    trades, changing = holdings_under(basis, decision.advised) - holdings_today(basis), decision.best_changing
    return {
        **described(decision.advised),
        "rule": as_stored(decision.advised.rule, keys),
        "current": described(decision.today),
        "change_nothing": decision.change_nothing,
        "surplus_target": None if basis.above_ceiling else decision.setup.target,
        "target_out_of_reach": decision.out_of_reach,
        "goal_out_of_reach": not decision.goal.met_by(decision.advised.card),
        "trades": basis.by_asset(trades[:-1]),
        "swaps_traded": float(trades[-1]),
        "candidates": {
            key: described(one) | {"objections": list(one.objections)} for key, one in decision.options.items()
        },
        "steps": {name: scores(card) for name, card in steps(basis).items()},
        "dynamic_gain": changing[1].size if changing else 0.0,
        "choice": {
            key: [{"surplus_target": target, **described(one)} for target, one in curve.items()]
            for key, curve in choice(basis).items()
        },
        "if_wrong": {
            name: {
                **scores(one.advised),
                "current": scores(one.today),
                "best": described(one.best) | {"surplus_target": one.target},
            }
            for name, one in if_wrong(basis).items()
        },
        "notes": notes(basis),
    }
