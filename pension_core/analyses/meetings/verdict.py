"""Whether the policy calls for anything. It rests on the last update's record, and simulates nothing."""

from dataclasses import dataclass

from pension_core.analyses.notes import ceiling_in_words
from pension_core.basis import Basis
from pension_core.study.record import Study
from pension_core.study.sections.monitor import Call

REVIEW_YEARS, REVIEW_FALL, CHANCE_POINTS = 3, 0.1, 0.05


@dataclass(frozen=True)
class Verdict:
    """Each of the `reasons` is a clause."""

    call: Call
    reasons: tuple[str, ...] = ()


def verdict(basis: Basis) -> Verdict:
    """The first call that applies. Adopting a policy answers a review, and recording its trades the others."""
    study = basis.study
    adoption, last = study.policy.adoption, study.monitor.meetings[-1:]
    if last and last[0].verdict == "review" and (basis.under_way or not adoption):
        return Verdict("review", last[0].reasons)
    if _review_is_due(study):
        return Verdict("review", _review_is_due(study))
    return _trading(basis)


def at_an_update(basis: Basis, chance: float | None) -> Verdict:
    """From its new figures, and the `chance` that the policy in force then gives the goal."""
    study, adoption, ratio = basis.study, basis.study.policy.adoption, basis.study.fund.funding_ratio
    reasons = list(_review_is_due(study))
    if study.goal.chance and study.monitor.years_left.get("objective.horizon", 1) < 1 - 1e-6:
        reasons.append("under a year is left to the goal's date")
    if adoption and ratio < (1 - REVIEW_FALL) * adoption.funding_ratio:
        reasons.append(f"funding is over a tenth below its {adoption.funding_ratio:.0%} at adoption")
    if not adoption and ratio < (1 - REVIEW_FALL) * (first := study.monitor.meetings[0].funding_ratio):
        reasons.append(f"funding is over a tenth below its {first:.0%} when our records began")
    if chance is not None and not basis.above_ceiling and falls_short(study, chance):
        reasons.append(f"the goal's chance is {chance:.0%}, where we want {study.goal.chance:.0%}")
    return Verdict("review", tuple(reasons)) if reasons else _trading(basis)


def falls_short(study: Study, chance: float) -> bool:
    """Of the goal's chance, or of what was settled for at adoption if that was out of reach."""
    adoption = study.policy.adoption
    return chance < min(study.goal.chance or 0.0, adoption.chance if adoption else 1.0) - CHANCE_POINTS


def _review_is_due(study: Study) -> tuple[str, ...]:
    adoption, date = study.policy.adoption, study.fund.date
    return ("its review date has come",) if adoption and adoption.review and date and date >= adoption.review else ()


def _trading(basis: Basis) -> Verdict:
    policy = basis.study.policy
    reached = (
        [] if basis.practice.trigger is None else [f"funding has crossed the trigger at {basis.practice.trigger:.0%}"]
    )
    reached += [f"we are at least {ceiling_in_words(basis.study)}, and could buy out"] if basis.above_ceiling else []
    if reached or not policy.steps:
        return Verdict("trigger" if reached else "none", tuple(reached))
    names = [*(f"in {asset.name}" for asset in basis.holdings), "of a hedge"]
    breaches = zip(names, basis.practice.gaps, basis.practice.out_of_range, strict=True)
    sides = [f"too {'much' if gap > 0 else 'little'} {name}" for name, gap, out in breaches if out]
    if not sides:
        return Verdict("none")
    if policy.traded_from is None:
        return Verdict("rebalance", ("the adopted policy's trades are not yet recorded as made",))
    return Verdict("rebalance", (f"we hold {sides[0]}", *sides[1:]))
