"""The ladder, and the policies that the recommendation is set beside."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from pension_core.analyses.advice.alternatives import Rungs, either_side, sketch
from pension_core.analyses.advice.decision import decide
from pension_core.analyses.advice.option import Option
from pension_core.basis import Basis
from pension_core.reporting.advice import amount_format, goal_in_words, loss_format, named_policies
from pension_core.reporting.blocks import Cell, Table, measures_table
from pension_core.reporting.charts import Axis, Chart, Kind, Series, steady_range
from pension_core.reporting.common import bad_case, loss_in_words
from pension_core.reporting.formats import Format, counted, money, percent
from pension_core.reporting.looks import ADVICE, GREY, Look
from pension_core.reporting.strategies import ADOPTED, ADVISED, TODAY, UNCHANGED
from pension_core.strategies.scorecard import Marks

_FIXED, _GLIDING = Look("#4F86C6"), Look("#E69F00", "dash", marker="diamond")
_LOOKS = {TODAY: GREY, UNCHANGED: replace(GREY, marker="square"), ADOPTED: Look("#CC79A7", marker="cross")}
_TARGET = Look("#D55E00", marker="triangle-up")
_Row = tuple[str, Format, Callable[[Option], Cell]]


def has_costs(basis: Basis) -> bool:
    """Otherwise the rungs differ only in their prospects."""
    return bool(np.ptp(sketch(basis).fixed.marks.cost) > 1e-6)


def ladder_chart(basis: Basis) -> Chart:
    drawn, liabilities, costs = sketch(basis), basis.books.liabilities, has_costs(basis)

    def series(name: str, marks: Marks, look: Look, kind: Kind = "points") -> Series:
        across, up = np.atleast_1d(marks.risk * liabilities, marks.cost * liabilities if costs else marks.expected)
        return Series(name, across, up, look, kind, muted=look is not ADVICE)

    lines = [replace(series("Fixed mix", drawn.fixed.marks, _FIXED, "marked line"), tags=_tags(drawn.fixed))]
    if drawn.gliding:
        lines.append(series("Glide path", drawn.gliding.marks, _GLIDING, "line"))
    if drawn.on_target:
        lines.append(series("Meets our surplus target", drawn.on_target.marks, _TARGET))
    for name, option in named_policies(basis).items():
        look = ADVICE if ADVISED.lower() in name.lower() else _LOOKS.get(name, GREY)
        short = ", short of the goal" if costs and option.marks.missed > 0.005 and look is GREY else ""
        lines.append(series(name + short, option.marks, look))
    risks, heights = (np.concatenate([getattr(one, axis) for one in lines]) for axis in "xy")
    up = Axis(f"Expected funding in {counted(basis.horizon, 'year')}", percent(), _steady(heights, 0.1))
    if costs:
        title = f"Expected cost over {counted(basis.horizon, 'year')}"
        up = Axis(title, money(basis), _steady(heights, _coarse(np.ptp(heights))))
    across = Axis("Bad-case loss", money(basis), _steady(risks, _coarse(np.ptp(risks)) or liabilities / 10))
    return Chart("The ladder from safe to bold, by growth assets", across, up, lines)


def _tags(curve: Rungs) -> list[str]:
    """Up to six, on round shares."""
    points = np.round(100 * curve.shares)
    step = next(step for step in (1, 5, 10, 20) if np.ptp(points) <= 5 * step)
    return [f"{point:.0f}%" if point % step == 0 else "" for point in points]


def _coarse(reach: float) -> float:
    return float(2 ** np.round(np.log2(reach / 5))) if reach > 0 else 0.0


def _steady(values: np.ndarray, step: float) -> tuple[float, float]:
    """With room above for a rung's tag."""
    return steady_range(values.min(), values.max() + 0.2 * step, step)


def options_table(basis: Basis, brief: bool = False) -> Table:
    """A `brief` one leaves out today's policy if Unchanged stands for it."""
    named, (safer, bolder) = named_policies(basis), either_side(basis)
    if brief and UNCHANGED in named:
        del named[TODAY]
    *others, advice = named.items()
    columns = [*others, ("A safer rung", safer), advice, ("A bolder rung", bolder)]
    table = policies_table(basis, {name: option for name, option in columns if option}, brief)
    meaning = " Unchanged is today's mix and hedge, with the payment that they would need for the goal."
    caption = f"The bad case is the {bad_case(basis)}. Its loss is {loss_in_words()}." + meaning * (UNCHANGED in named)
    return replace(table, caption=f"{caption} The total paid in is the expected one, with the regular contributions.")


def policies_table(basis: Basis, named: Mapping[str, Option], brief: bool = False) -> Table:
    liabilities, loss, amount = basis.books.liabilities, loss_format(basis), money(basis)
    payment = amount_format(basis, decide(basis).advised.payment or max(one.payment for one in named.values()))
    rows: list[_Row] = [
        ("Growth assets", percent(), lambda one: basis.growth_share(one.row)),
        ("Rate risk hedged", percent(), lambda one: basis.hedge_ratio(one.row)),
        ("Goal's chance", percent(), lambda one: one.marks.chance),
        ("Extra a year", payment, lambda one: one.payment or "None"),
        ("Total paid in", amount, lambda one: one.marks.paid * liabilities),
        ("Bad-case loss", loss, lambda one: one.marks.risk * liabilities),
        ("Bad-case deficit", loss, lambda one: max(one.card.bad_case_deficit, 0) * liabilities or "None"),
    ]
    if any(abs(one.marks.cost) > 1e-6 for one in named.values()):
        rows.insert(4, ("Expected cost", amount, lambda one: one.marks.cost * liabilities))
    if basis.study.sponsor.sector != "none":
        rows.append(("The loss, counting the sponsor's profits", loss, lambda one: one.card["cvar"] * liabilities))
    if basis.opening.ceiling:
        rows.append(("Buy-out chance", percent(), lambda one: one.marks.buy_out))
    further: list[_Row] = [
        ("Expected funding ratio", percent(), lambda one: one.marks.expected),
        ("Share of the fund to be traded", percent(), lambda one: basis.practice.traded(one.row)),
    ]
    if any(one.card.hedge_cut >= 0.005 for one in named.values()):
        further.append(("Chance that the hedge is cut", percent(), lambda one: one.card.hedge_cut))
    cells: list[tuple[str, Format, Sequence[Cell]]] = [
        (name, form, [value(one) for one in named.values()]) for name, form, value in rows + further * (not brief)
    ]
    return measures_table(f"Towards {goal_in_words(basis)}", list(named), cells)
