"""Make a policy the study's own, record its trades as made, or drop it again."""

from dataclasses import replace
from typing import Any

import numpy as np

from pension_core.analyses.advice.decision import ADVICE, decide
from pension_core.analyses.advice.option import Option
from pension_core.analyses.conditions import ratio_fan
from pension_core.analyses.meetings.calendar import months_later
from pension_core.analyses.meetings.verdict import REVIEW_YEARS, verdict
from pension_core.analyses.papers.optimisers import LOWEST_TARGET, broken_limits, prepare, within_reach
from pension_core.analyses.strategies import STRATEGIES, own_mixes
from pension_core.basis import Basis
from pension_core.basis.policy import as_stored
from pension_core.errors import InputError
from pension_core.fund.liabilities import OWN
from pension_core.study.changes import change
from pension_core.study.record import Study
from pension_core.study.sections.monitor import PAYMENTS_LEFT, nearest
from pension_core.study.sections.policy import Adoption


def adopt(study: Study, key: str | None = None) -> Study:
    """A strategy, by default the advised one, with its hedge and the payments that the goal needs.

    If it was set to a lower surplus target than the study's, that becomes the study's.
    """
    basis = Basis(study)
    own, key = own_mixes(basis), key or ADVICE
    if key not in (*STRATEGIES, *own):
        raise InputError(f"There is no strategy called {key!r}. Choose from: {', '.join([*STRATEGIES, *own])}.")
    decision, target = decide(basis), study.objective.surplus_target
    if decision.between_reviews and key in (ADVICE, "current"):
        return study
    if key == ADVICE:
        option, key, target = decision.advised, decision.key, decision.target
    elif key in own:
        option = Option.priced(decision.goal, own[key])
    else:
        setup = within_reach(prepare(basis), basis.rule)
        option = Option.priced(decision.goal, STRATEGIES[key].rule(basis, setup))
        target = target if basis.above_ceiling else setup.target
    policy: dict[str, Any] = {"name": _name(key, option), "anchor": basis.by_asset(basis.anchor.mix)}
    if key == "current" and study.policy.steps:
        policy = study.policy.model_dump(exclude_none=True, exclude={"reached", "traded_at"})
    policy |= as_stored(option.rule, basis.each("key").tolist())
    goes_on = option is decision.current and bool(option.payment)
    years_to_pay = study.monitor.left("policy.payment_years", study.policy.payment_years) if goes_on else option.years
    policy |= {"payment": option.payment, "payment_years": max(nearest(years_to_pay), 1)}
    paid, years = study.policy.paid_today
    implied = paid == (option.payment if "traded_from" in policy else 0)
    policy |= {"earlier_payment": None if implied else paid, "earlier_payment_years": 1 if implied else years}
    if not (study.policy.adoption and key == "current" and decision.change_nothing and _just_adopted(basis)):
        policy["adoption"] = adoption_of(basis, option)
    clocks = {key: left for key, left in study.monitor.years_left.items() if not key.startswith("policy.")}
    if option.payment and (years_to_pay % 1 or option.years % 1):
        clocks |= {"policy.payment_years": years_to_pay, PAYMENTS_LEFT: option.years}
    changes = {"policy": policy, "objective.surplus_target": max(target, LOWEST_TARGET), "monitor.years_left": clocks}
    return change(drop_policy(study), changes)


def _just_adopted(basis: Basis) -> bool:
    return not basis.under_way and verdict(basis).call != "review"


def adoption_of(basis: Basis, option: Option) -> Adoption:
    """What later meetings measure progress against."""
    date, fan = basis.study.fund.date, ratio_fan(replace(option.conditions, basis=OWN), option.rule)
    return Adoption(
        date=date,
        review=date and months_later(date, 12 * min(REVIEW_YEARS, basis.horizon)),
        meetings=len(basis.study.monitor.meetings),
        funding_ratio=basis.study.fund.funding_ratio,
        surplus=basis.books.assets - basis.books.liabilities,
        chance=round(option.marks.chance, 4),
        fan=tuple(map(tuple, np.round(fan.clip(0, 1e6), 4).tolist())),
    )


def review_now(study: Study) -> Study:
    """So that Decide chooses afresh. It is the same study, unless the adopted policy is between reviews."""
    return change(study, {"policy.adoption.review": study.fund.date}) if Basis(study).under_way else study


def _name(key: str, option: Option) -> str:
    if key == ADVICE:
        return "Glide path" if option.rule.changes else "Fixed mix"
    return "Today's mix" if key == "current" else STRATEGIES[key].name if key in STRATEGIES else key


def record_trades(study: Study) -> Study:
    """The fund now holds what its adopted policy calls for. The assets keep their value until a statement gives it."""
    basis = Basis(study)
    row = basis.rule.today(basis.first_ratio)
    weights = {basis.key_of(asset, "weight"): float(weight) for asset, weight in zip(basis.holdings, row, strict=False)}
    before = (basis.practice.traded(row) < 1e-9 and study.policy.traded_from) or basis.by_asset(basis.todays_mix)
    policy_keys = {
        "policy.anchor": basis.by_asset(basis.anchor.mix),
        "policy.traded_from": before,
        "policy.traded_at": study.policy.reached,
    }
    settled = dict.fromkeys(("policy.earlier_payment", "policy.earlier_payment_years"))
    swaps = basis.overlay(row) * study.fund.funding_ratio / basis.market_value
    return change(study, {**weights, **policy_keys, **settled, "hedge.swaps": swaps})


def adoption_notes(before: Study, after: Study) -> list[str]:
    basis, target = Basis(after), after.objective.surplus_target
    notes = [f"The adopted policy breaks a limit: {label}." for label in broken_limits(basis, basis.rule)]
    if target != before.objective.surplus_target:
        notes.append(f"The surplus target was out of reach, and is now {target:.2%} a year.")
    return notes


def drop_policy(study: Study) -> Study:
    """Back to today's mix and hedge, with no extra payments."""
    basis = Basis(study)
    weights = {basis.key_of(asset, "adopted"): 0.0 for asset in basis.holdings}
    return change(study, {"policy": {}, "fund.adopted": "", **weights})
