"""What the sponsor will pay under a funding policy, and what becomes of the fund."""

from dataclasses import asdict, dataclass
from itertools import accumulate
from typing import Any

import numpy as np

from pension_core.analyses.notes import stop_note
from pension_core.analyses.own_market import OwnMarket, hold_rule
from pension_core.analyses.policy import funding_policy, steady_under_policy
from pension_core.analyses.position import minimum as legal
from pension_core.context import StudyContext
from pension_core.errors import DashboardError
from pension_core.models.outlook.funding import OutlookFund, run_fund
from pension_core.strategies.contributions import FundingPolicy
from pension_core.study.changes import change
from pension_core.study.fields import with_derived
from pension_core.study.record import Study
from pension_core.study.sections.funding import Funding, FundingSettings
from pension_core.support.arrays import Floats, single
from pension_core.support.memo import memo
from pension_core.support.risk import by_level, ever, fan, in_deficit, share, standard_error

OURS = "Our policy"
NEAR_YEARS, RISE_YEARS = 10, 5
RISE_OF_PAYROLL, RISE_OF_LIABILITIES = 0.1, 0.02
_YEARS = 30
_FIXED_RATE_THRESHOLD = 0.4
_AMORTISED = {"rule": "amortisation", "smoothing_years": 1, "payment_growth": 0.0}
_NO_LIMITS = {"employer_cap": None, "holiday_above": None}
_STANDING = {"owed", "smoothed_assets"}
_KEYS_USED = {
    "regular": set(),
    "fixed": {"amount", "contribution_rate", "years", "until_funded", "payment_growth"},
    "amortisation": {"amortisation_years", "layers", "payment_growth", "smoothing_years", *_STANDING},
    "us_minimum": {
        "amortisation_years",
        "smoothing_years",
        "segment_rates",
        "segment_averages",
        "expenses",
        "members",
        *_STANDING,
    },
    "corridor": set(),
}
_USUAL_POLICIES: dict[str, dict[str, Any]] = {
    "Service cost only": {"rule": "fixed", "amount": None, "contribution_rate": None},
    "Pay off in 10 years": _AMORTISED | {"layers": "closed", "amortisation_years": 10},
    "Pay off in 20 years": _AMORTISED | {"layers": "closed", "amortisation_years": 20},
    "The corridor": {"rule": "corridor"},
}
_LAWFUL_POLICIES = {f"Pay off in {years} years": {"amortisation_years": years} for years in (10, 7, 4)}


@dataclass(frozen=True)
class FundingResult:
    """The sponsor's payments and the funding ratios that follow from one funding policy.

    Money is a share of today's liabilities. Lists are by year from 0, and a payment is for the year then starting.

    `employer` is a fan of what the sponsor pays, with any benefits for an empty fund, and `rates` the same over any
    payroll. `ratios` and `ever_below` stop when little is owed. `bad_year` is exceeded within `NEAR_YEARS` in one
    scenario of twenty: it is a rate if there are `rates`. `cost` is the payments' mean value today. Under the US
    minimum, `below_target` has the chances of having fallen under each of its thresholds. `ever_empty` is the
    chance that the assets have run out by each year's end, even if payments have since refilled the fund.
    """

    employer: Floats
    rates: Floats | None
    ratios: Floats
    underfunding: Floats
    ever_below: Floats
    first_year: float
    members: float
    bad_year: float
    sharp_rise: float
    ever_empty: Floats
    cost: float
    cost_error: float
    below_target: Floats | None

    @property
    def exhausted(self) -> float:
        """The chance that the assets run out in any of the years shown."""
        return float(self.ever_empty[-1])

    @property
    def years(self) -> int:
        """The number of years for which payments are shown."""
        return int(self.employer.shape[1])


def inputs(context: StudyContext) -> Funding:
    """Return the funding settings, with the low funding ratio to watch for filled in if none is typed."""
    ratio = min(context.study.fund.funding_ratio, 1)
    usual = (
        round(0.8 * ratio, 2) if context.plan.fixed_rate is None else min(_FIXED_RATE_THRESHOLD, round(0.8 * ratio, 2))
    )
    return with_derived(context.study.funding, threshold=usual)


def analyse(context: StudyContext) -> FundingResult:
    """Project the study's funding policy over years 0 to 30, or as far as the actuary's table or the benefits go."""
    threshold = inputs(context).threshold or 0.0
    return _analyse(*_market_and_fund(context), context.study.funding.member_rate, threshold)


def ever_empty(context: StudyContext) -> Floats:
    """Return the chance that the assets have run out by each year's end, without the other work of `analyse`."""
    source, fund = _market_and_fund(context)
    held = hold_rule(source)
    return _ever_empty(run_fund(fund, held.returns, held.owed, held.kept, ["top_ups"]).top_ups)


def _ever_empty(top_ups: Floats) -> Floats:
    """Return the chance, by year, that the sponsor has had to pay the benefits of an empty fund."""
    return share(np.array([*accumulate(top_ups > 1e-9, np.logical_or)]))


def _market_and_fund(context: StudyContext) -> tuple[OwnMarket, OutlookFund]:
    plan, study = context.plan, context.study
    years = min(_YEARS + 1, max(len(study.liabilities.forecast.payroll) or plan.last_year or _YEARS + 1, 2))
    source = OwnMarket.of(context, context.scenario_model_for(years), years, context.chosen_rule)
    fund = OutlookFund(
        study.fund.funding_ratio,
        0.0,
        0.0,
        plan,
        funding=funding_policy(context),
        ceiling=context.opening.ceiling,
        run_on=context.opening.run_on,
    )
    return source, fund


@memo
def _analyse(source: OwnMarket, fund: OutlookFund, member_rate: float, threshold: float) -> FundingResult:
    held, plan, years = hold_rule(source), fund.plan, source.years
    assert plan is not None
    run, owed = run_fund(fund, held.returns, held.owed, held.kept), held.owed.values[:-1]
    payrolls, regular = plan.payrolls(years)[:, None], plan.regular_contributions(years)[:, None]
    if isinstance(fund.funding, FundingPolicy):
        regular = regular + fund.funding.expenses
    members = np.minimum(member_rate * payrolls, np.maximum(regular + run.payments, 0))
    employer = (regular + run.payments - members + run.top_ups) * ~run.at_ceiling[:-1]
    of_payroll = plan.status == "open" and plan.payroll is not None
    measured, rise = (employer / payrolls, RISE_OF_PAYROLL) if of_payroll else (employer, RISE_OF_LIABILITIES)
    shown = slice(plan.ratio_years(owed) + 1)
    ratios, amounts = run.assets[:-1][shown] / np.maximum(owed[shown], 1e-9), fan(employer)
    values = plan.discount(np.arange(1.0, years + 1) - plan.lead) @ employer
    of_target = ratios / np.maximum(held.owed.funding_target_shares[shown], 1e-9) if plan.segments else None
    return FundingResult(
        employer=amounts,
        rates=amounts / payrolls.T if of_payroll else None,
        ratios=fan(single(ratios)),
        underfunding=share(in_deficit(run.net_assets[:-1], owed)),
        ever_below=share(ever(ratios <= threshold)),
        first_year=float(amounts[2, 0]),
        members=float(members[0, 0]),
        bad_year=float(fan(measured[:NEAR_YEARS].max(axis=0))[-1]),
        sharp_rise=float(share(_largest_rise(measured) > rise)),
        ever_empty=_ever_empty(run.top_ups),
        cost=float(values.mean()),
        cost_error=standard_error(values),
        below_target=None
        if of_target is None
        else np.array([share(ever(of_target < level)) for level in legal.THRESHOLDS]),
    )


def _largest_rise(payments: Floats) -> Floats:
    """Return each path's largest rise in payments, from any year to one at most `RISE_YEARS` later."""
    payments = single(payments)
    gaps = range(1, min(RISE_YEARS + 1, len(payments)))
    return np.asarray(np.max([(payments[gap:] - payments[:-gap]).max(axis=0) for gap in gaps], axis=0))


def alternatives(context: StudyContext) -> dict[str, tuple[StudyContext, FundingResult]]:
    """Return our funding policy and the others that can apply, or else some usual ones, on the same scenarios."""
    kept = {policy.name: policy.model_dump(exclude={"name"}) for policy in context.study.funding.alternatives}
    policies = {OURS: (context, analyse(context))}
    usual: dict[str, dict[str, Any]] = _LAWFUL_POLICIES if context.promises.segments else _USUAL_POLICIES
    for name, settings in (kept or usual).items():
        alternative = context.with_funding(**_NO_LIMITS | settings)
        try:
            if kept or alternative.study != context.study:
                policies[f"{name} (kept)" if name == OURS else name] = (alternative, analyse(alternative))
        except DashboardError:
            if kept:
                raise
    return policies


def keep_policy(study: Study, name: str) -> Study:
    """Return the study with today's funding policy kept under this name, to be compared with later ones."""
    policy = study.funding.model_dump(include=set(FundingSettings.model_fields))
    return change(study, {"funding.alternatives": [*study.funding.alternatives, policy | {"name": name}]})


def notes(context: StudyContext) -> list[str]:
    """Return the cautions about the funding policy, such as settings that play no part under its rule."""
    study, funding = context.study, context.study.funding
    sentences = [*legal.notes(context), *context.market.notes, *context.practice.adoption_note]
    if study.funding.rule != "regular" and study.fund.contributions:
        role = (
            "set only the service cost"
            if study.liabilities.service_cost is None and context.books.service_cost
            else "play no part"
        )
        sentences.append(f"Under this rule the regular contributions typed for the fund {role}.")
    if idle := _idle_keys(funding):
        keys = ", ".join(f"funding.{key}" for key in idle)
        sentences.append(f"These are set, but play no part under this funding rule: {keys}.")
    if funding.rule == "fixed" and context.first_contributions < 0.999 * context.books.service_cost:
        sentences.append("The coming year's contributions do not even cover the cost of new benefits.")
    return sentences


def _idle_keys(funding: Funding) -> list[str]:
    """Return the funding keys that are set but play no part under the chosen rule."""
    used = _KEYS_USED[funding.rule] | (set() if funding.rule == "us_minimum" else set(_NO_LIMITS))
    for key, idle in (
        ("payment_growth", funding.rule == "fixed" and funding.contribution_rate),
        ("owed", funding.rule == "amortisation" and funding.layers == "open"),
        ("smoothed_assets", funding.smoothing_years == 1),
    ):
        if idle:
            used -= {key}
    return list(funding.model_dump(include=set(_NO_LIMITS).union(*_KEYS_USED.values()) - used, exclude_defaults=True))


def _minimum(context: StudyContext, result: FundingResult) -> dict[str, Any] | None:
    """Return the US minimum and the chances of falling under its thresholds as plain data, if that rule applies."""
    if (legal_minimum := legal.minimum(context)) is None or result.below_target is None:
        return None
    chances = zip(legal.THRESHOLDS, result.below_target.tolist(), strict=True)
    return asdict(legal_minimum) | {f"ever_below_{100 * threshold:.0f}": by_year for threshold, by_year in chances}


def summary(context: StudyContext) -> dict[str, Any]:
    """Return the funding policy's results and its alternatives' as plain data for `--json`, with amounts in money."""
    result, steady, liabilities = analyse(context), steady_under_policy(context), context.books.liabilities
    years, shown = result.years, result.ratios.shape[1]

    def headline(outcome: FundingResult) -> dict[str, Any]:
        if outcome.rates is None:
            bad_year = {"bad_year_payment": outcome.bad_year * liabilities}
        else:
            bad_year = {"bad_year_rate": outcome.bad_year}
        return {
            "first_year_payment": outcome.first_year * liabilities,
            **bad_year,
            "exhausted": outcome.exhausted,
            "sharp_rise": outcome.sharp_rise,
            "expected_cost": outcome.cost * liabilities,
            "expected_cost_error": outcome.cost_error * liabilities,
            "ever_below": outcome.ever_below.tolist(),
        }

    return {
        **headline(result),
        "minimum": _minimum(context, result),
        "member_payment": result.members * liabilities,
        "employer_payment": by_level(result.employer * liabilities),
        "employer_rate": None if result.rates is None else by_level(result.rates),
        "funding_ratio": by_level(result.ratios),
        "underfunding": result.underfunding.tolist(),
        "steady": {
            "funding_ratio": (
                np.maximum(steady.assets[:shown], 0) / np.maximum(steady.liabilities[:shown], 1e-9)
            ).tolist(),
            "deficit": (steady.deficits[:years] * liabilities).tolist(),
            "contributions": (steady.contributions[:years] * liabilities).tolist(),
            "years_to_full_funding": steady.years_to_full_funding,
        },
        "policies": {name: headline(outcome) for name, (_, outcome) in alternatives(context).items()},
        "inputs": inputs(context).model_dump(mode="json"),
        "notes": [*notes(context), *stop_note(context.plan, result.ratios, years - 1)],
    }
