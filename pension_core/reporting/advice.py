"""The recommendation in a trustee's words, and the resolution that would adopt it."""

from collections.abc import Sequence

import numpy as np

from pension_core.analyses.decide import view_leans
from pension_core.analyses.decision import Option, decide
from pension_core.basis import Basis
from pension_core.reporting.blocks import Cell, Column, Table
from pension_core.reporting.formats import Format, chance, counted, listed, money, percent
from pension_core.reporting.policy import policy_sentence
from pension_core.strategies.investment import Rule
from pension_core.strategies.rounding import rounded_mix
from pension_core.support.arrays import Floats

TODAY, ADVISED = "Today's policy", "Recommended"
_RANGE, _REVIEW_YEARS, _REVIEW_FALL = 0.03, 3, 0.1
_AROUND_TODAY = np.array([-0.15, -0.1, -0.05, 0, 0.05, 0.1])


def headline(basis: Basis) -> str:
    decision = decide(basis)
    words = policy_in_words(basis, decision.advised)
    if basis.above_ceiling:
        return f"We could buy out today; until we do, {words}."
    if decision.change_nothing:
        words = f"change nothing: {words}"
    if decision.out_of_reach:
        words = f"our surplus target is out of reach, so {words}"
    if not decision.goal.met_by(decision.advised.card):
        words += "; even so, the goal is out of reach"
    if decision.riskier:
        words += "; its bad case is worse than today's"
    return f"{words[0].upper()}{words[1:]}."


def policy_in_words(basis: Basis, option: Option) -> str:
    hedge = _hedge_in_words(basis, option)
    return f"hold {_growth_in_words(basis, option)}; {hedge}; and {_payment_in_words(basis, option)}"


def goal_in_words(basis: Basis) -> str:
    return f"{percent()(basis.study.goal.funding_ratio)} funded in {counted(basis.horizon, 'year')}"


def bad_future(basis: Basis) -> str:
    return f"1 future in {1 / (1 - basis.study.objective.confidence):.0f}"


def span(form: Format, values: Sequence[float]) -> str:
    """'2% to 16%', or one value if they are all written alike."""
    return " to ".join(dict.fromkeys([form(min(values)), form(max(values))]))


def amount_format(basis: Basis, amount: float) -> Format:
    return money(basis, amount or basis.books.liabilities / 10)


def _growth(basis: Basis, row: Floats) -> str:
    return percent()(float(row[:-1] @ basis.growth_assets))


def _is_smooth(rule: Rule) -> bool:
    return rule.follows == "smoothly" and rule.stages[-1].ratios.size > 1 and rule.changes


def _ratios(basis: Basis) -> Floats:
    """Some funding ratios around today's, short of any ceiling."""
    ratios = np.round(basis.opening.assets + _AROUND_TODAY, 2)
    return np.asarray(ratios[ratios < (basis.opening.ceiling or np.inf) * basis.market_value - 1e-9])


def _either_side(basis: Basis) -> Floats:
    return np.asarray(_ratios(basis)[[1, -1]])


def _growth_in_words(basis: Basis, option: Option) -> str:
    rule, ratio, stage = option.rule, option.ratio, option.rule.stages[-1]
    now = f"{_growth(basis, rule.today(ratio))} in growth assets"
    if not rule.changes:
        return f"{now} throughout"
    if _is_smooth(rule):
        ends = _either_side(basis)
        low, high = (_growth(basis, row) for row in rule.at(1, ends).T)
        return f"{now} now, and next year {low} if we are {percent()(ends[0])} funded or {high} if {percent()(ends[1])}"
    if stage.ratios.size == 1:
        view = f", on our {view_leans(basis)} view," if view_leans(basis) else ""
        return f"{now} this year{view} and {_growth(basis, stage.rows[0])} after it"
    later = [
        f"{_growth(basis, row)} {'at' if place else 'once funding reaches'} {percent()(trigger)}"
        for place, (trigger, row) in enumerate(_triggers_ahead(option))
    ]
    return f"{now}, then {listed(later)}" if later else f"{now} throughout"


def _triggers_ahead(option: Option) -> list[tuple[float, Floats]]:
    stage = option.rule.stages[-1]
    return [(trigger, row) for trigger, row in zip(stage.ratios, stage.rows, strict=True) if trigger > option.ratio]


def _hedge_in_words(basis: Basis, option: Option) -> str:
    rule, first, last = option.rule, option.row, option.rule.stages[-1].rows[-1]
    now = percent()(basis.hedge_ratio(first))
    if not rule.uses_swaps:
        return (
            "use no swaps" if basis.plan.fixed_rate is not None else f"hedge {now} of the rate risk, with bonds alone"
        )
    later = percent()(max(last[-1], basis.bonds_hedge(last[:-1])))
    moving = f", and later {later}" if later != now and last[-1] and not _is_smooth(rule) else ""
    if not basis.overlay(first):
        return (
            f"hedge {now} of the rate risk with bonds, and later up to {percent()(rule.rows[:, -1].max())} with swaps"
        )
    return f"hedge {now} of the rate risk with bonds and swaps{moving}"


def _payment_in_words(basis: Basis, option: Option) -> str:
    if not option.payment:
        stop = decide(basis).today.payment
        nothing = "nothing beyond the corridor's calls" if basis.study.funding.rule == "corridor" else "nothing extra"
        return "end the sponsor's extra payments" if stop else f"ask the sponsor for {nothing}"
    amount = amount_format(basis, option.payment)(option.payment)
    funding, terms = basis.study.funding, ""
    if funding.holiday_above is not None:
        terms = f", in years that start no more than {percent()(funding.holiday_above)} funded"
    if funding.employer_cap is not None:
        terms += ", within its cap"
    return f"ask the sponsor for an extra {amount} a year for {counted(basis.horizon, 'year')}{terms}"


def named_rows(basis: Basis, option: Option) -> dict[str, Floats]:
    """This year's row, and each later one that can be named."""
    rule, ratio, stage = option.rule, option.ratio, option.rule.stages[-1]
    if not rule.changes:
        return {ADVISED: rule.today(ratio)}
    rows = {f"{ADVISED} now": rule.today(ratio)}
    if _is_smooth(rule):
        ratios = _either_side(basis)
        return rows | {
            f"Next year, if {percent()(one)} funded": row for one, row in zip(ratios, rule.at(1, ratios).T, strict=True)
        }
    if stage.ratios.size == 1:
        return rows | {"In a year's time": stage.rows[0]}
    return rows | {f"Once {percent()(one)} funded": row for one, row in _triggers_ahead(option)}


def schedule(basis: Basis) -> list[Table]:
    """For a rule that moves smoothly, and so has no triggers to list."""
    rule = decide(basis).advised.rule
    if not _is_smooth(rule):
        return []
    ratios = _ratios(basis)
    years = np.unique(np.linspace(1, max(basis.horizon - 1, 1), 9).round().astype(int)).tolist()
    rows: list[list[Cell]] = [
        [f"Year {year + 1}", *(basis.growth_assets @ rule.at(year, ratios)[:-1])] for year in years
    ]
    columns = [Column("At the start of"), *(Column(f"{percent()(one)} funded", percent()) for one in ratios)]
    return [
        Table(
            "The schedule of growth assets",
            columns,
            rows,
            caption="Between entries, go in proportion. Once adopted, the study file lists every mix.",
        )
    ]


def resolution(basis: Basis) -> Table:
    decision = decide(basis)
    advised, ratio = decision.advised, basis.opening.assets
    rows = list(named_rows(basis, advised).items())
    items = {
        "The mix": f"Hold {_mix_in_words(basis, rows[0][1], ranges=True)}.",
        "Rebalancing": "Return to the mix once a year, and sooner if a holding leaves its range.",
        "The hedge": _hedge_item(basis, advised),
        "Triggers": _triggers_item(basis, advised.rule, rows[1:]),
        "Payments": _payments_item(basis, advised),
        "Review": f"Look again at the next valuation, within {counted(min(_REVIEW_YEARS, basis.horizon), 'year')}, and "
        f"at once if funding falls below {percent()(ratio * (1 - _REVIEW_FALL))} or our views of the markets change.",
    }
    if decision.out_of_reach:
        items["The target"] = f"Lower the surplus target to {percent(2)(decision.setup.target)} a year."
    caption = (
        f"On our assumptions, the chance of being {goal_in_words(basis)} is "
        f"{chance(advised.card['target_probability'])}."
    )
    columns = [Column("Matter"), Column("The committee resolves to")]
    return Table("A draft resolution", columns, [list(item) for item in items.items()], caption=caption)


def _mix_in_words(basis: Basis, row: Floats, ranges: bool = False) -> str:
    limits, parts = basis.limits, []
    for asset, weight, lowest, highest in zip(
        basis.holdings, rounded_mix(row[:-1], 1000), limits.lower, limits.upper, strict=True
    ):
        centre = round(weight, 2)
        low, high = max(centre - _RANGE, min(lowest, weight)), min(centre + _RANGE, max(highest, weight))
        if weight:
            parts.append(
                f"{asset.name} {100 * weight:.3g}%" + (f" ({100 * low:.3g} to {100 * high:.3g}%)" if ranges else "")
            )
    joint = ", within our other limits" if ranges and limits.shared else ""
    return listed(parts) + joint


def _hedge_item(basis: Basis, option: Option) -> str:
    row = option.row
    if not basis.overlay(row):
        later = f" Should that fall below {percent()(row[-1])}, make it up with swaps." if row[-1] else ""
        return (
            f"Hold no swaps{' for now' if option.rule.uses_swaps else ''}. "
            f"The bonds hedge {percent()(basis.hedge_ratio(row))} of the liabilities' rate risk.{later}"
        )
    return (
        f"Hedge {percent()(basis.hedge_ratio(row))} of the liabilities' rate risk, with swaps of "
        f"{money(basis)(basis.overlay(row) * basis.books.assets)} beside the bonds. Size them again each year, "
        f"and keep collateral for a rise in rates of {100 * basis.study.hedge.rate_rise:g} points."
    )


def _triggers_item(basis: Basis, rule: Rule, later: list[tuple[str, Floats]]) -> str:
    steps = [
        f"{when}: {_mix_in_words(basis, row)}" + (f", hedged {percent()(row[-1])}." if row[-1] else ".")
        for when, row in later
    ]
    if _is_smooth(rule):
        steps = ["Set the mix each year by the schedule of growth assets.", *steps]
    elif rule.stages[-1].ratios.size > 1 and rule.follows == "highest":
        steps.append("Test once a year, and do not go back after a fall.")
    if basis.study.goal.ceiling:
        steps.append(f"Buy out at {percent()(basis.study.goal.ceiling)} funded on market rates.")
    return " ".join(steps) or "Set none: the mix stays the same."


def _payments_item(basis: Basis, advised: Option) -> str:
    kept = policy_sentence(basis, with_extra=False)
    extra = _payment_in_words(basis, advised)
    if advised.payment:
        extra += ", at the start of each" + (", ending at a buy-out" if basis.opening.ceiling else "")
    return f"Keep the funding policy ({kept[0].lower()}{kept[1:-1]}), and {extra}."
