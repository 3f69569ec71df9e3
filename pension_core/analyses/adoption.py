"""Make a policy the study's own, or drop it again."""

from pension_core.analyses.decision import decide
from pension_core.analyses.goal import least_payment
from pension_core.analyses.optimisers import reachable
from pension_core.analyses.strategies import STRATEGIES, broken_limits, own_mixes
from pension_core.basis import Basis
from pension_core.basis.policy import as_stored
from pension_core.errors import InputError
from pension_core.study.changes import change
from pension_core.study.record import Study


def adopt(study: Study, key: str | None = None) -> Study:
    """A strategy, by default the advised one, with its hedge and the payments that the goal needs.

    If the surplus target was out of reach, it becomes the one that the strategy was set to.
    """
    basis = Basis(study)
    own = own_mixes(basis)
    if key is not None and key not in (*STRATEGIES, *own):
        raise InputError(f"There is no strategy called {key!r}. Choose from: {', '.join([*STRATEGIES, *own])}.")
    decision = decide(basis)
    key = key or decision.advised.key
    rule = own[key] if key in own else STRATEGIES[key].rule(basis, decision.setup)
    name = key if key in own else STRATEGIES[key].name
    policy = {
        "name": study.policy.name if key == "current" and study.policy.steps else name,
        "payment": least_payment(decision.goal, rule),
        "payment_years": basis.horizon,
    }
    return change(drop_policy(reachable(basis).study), {"policy": policy | as_stored(rule, basis.each("key").tolist())})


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
