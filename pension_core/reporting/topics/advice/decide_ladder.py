"""The chart of mixes from safe to bold, and the tables that set the recommendation beside other policies."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from pension_core.analyses.advice.alternatives import Rungs, either_side, sketch
from pension_core.analyses.advice.decision import decide, own_options
from pension_core.analyses.priced_policy import PricedPolicy
from pension_core.context import StudyContext
from pension_core.reporting.advice import goal_in_words, named_policies
from pension_core.reporting.blocks import Table, measures_table
from pension_core.reporting.charts import Axis, Chart, Kind, Series, steady_range
from pension_core.reporting.common import bad_case, loss_in_words
from pension_core.reporting.drawing.labels import tags_side
from pension_core.reporting.formats import money, percent
from pension_core.reporting.four_figures import (
    BAD_CASE_COST,
    EXPECTED_COST,
    Row,
    adjusted_row,
    costs_in_words,
    four_rows,
)
from pension_core.reporting.looks import ADVICE, GREY, Look
from pension_core.reporting.strategies import TODAY, TOPPED_UP, policy_look
from pension_core.strategies.scorecard import KeyFigures
from pension_core.support.arrays import Flags

_MIXES, _TARGET = Look("#4F86C6"), Look("#D55E00", marker="triangle-up")
_OPTIONS = (
    Look("#AA4499", marker="pentagon"),
    Look("#56B4E9", marker="triangle-down"),
    Look("#8877CC", marker="hexagram"),
    Look("#999933", marker="bowtie"),
)
_ROOM_FOR_NAMES = 20  # letters in all, beyond which the options go by A to D
_TAG_ROOM = np.array([0.11, 0.09])  # what a tag covers beside and above its mix, as shares of the plot


def ladder_chart(context: StudyContext) -> Chart:
    """Return a chart of expected cost against bad-case cost, for mixes from safe to bold and the named policies."""
    ladder = sketch(context)
    liabilities = context.books.liabilities

    def series(name: str, key_figures: KeyFigures, look: Look, kind: Kind = "points") -> Series:
        across, up = np.atleast_1d(key_figures.bad_case_cost * liabilities, key_figures.expected_cost * liabilities)
        return Series(name, across, up, look, kind, muted=look is not ADVICE)

    lines = [series("Fixed mix", ladder.fixed.key_figures, _MIXES, "marked line")]
    if ladder.on_target and not context.options:  # beside them there is no room for its name
        lines.append(series("Meets our surplus target", ladder.on_target.key_figures, _TARGET))
    options = {name: policy for name, policy in own_options(context).items() if name != decide(context).option}
    labels = list("ABCD" if len("".join(options)) > _ROOM_FOR_NAMES else options)
    lines += [
        series(label, policy.key_figures, look)
        for label, policy, look in zip(labels, options.values(), _OPTIONS, strict=False)
    ]
    key = "; ".join(f"{label} is “{name}”" for label, name in zip(labels, options, strict=False) if label != name)
    for name, policy in named_policies(context).items():
        look = policy_look(name)
        short = ", short of the goal" if policy.key_figures.missed > 0.005 and look is GREY else ""
        lines.append(series(name + short, policy.key_figures, look))
    bad_case_costs, expected_costs = (np.concatenate([getattr(line, axis) for line in lines]) for axis in "xy")
    up = Axis(EXPECTED_COST, money(context), _range_with_headroom(expected_costs, liabilities))
    across = Axis(BAD_CASE_COST, money(context), _range_with_headroom(bad_case_costs, liabilities))
    lines[0] = replace(lines[0], tags=_tags(ladder.fixed, _tags_covered(lines, across, up)), in_legend=False)
    return Chart("Mixes from safe to bold, by growth assets", across, up, lines, caption=key and f"{key}.")


def _tags_covered(lines: list[Series], across: Axis, up: Axis) -> Flags:
    """Return, for each mix on the first line, whether a point of a later series lies where its tag would go."""
    spans = np.array([np.ptp(axis.range or (0, 1)) for axis in (across, up)])
    mixes, *named = (np.array([line.x, line.y], dtype=float).T / spans for line in lines)
    middles = mixes + _TAG_ROOM / 2 * [1 if tags_side(lines[0]) == "right" else -1, 1]
    return np.asarray((np.abs(middles[:, None] - np.concatenate(named)) < 0.65 * _TAG_ROOM).all(axis=2).any(axis=1))


def _tags(curve: Rungs, covered: Flags) -> list[str]:
    """Return a tag with its growth share for up to six mixes at round shares, and '' for the others.

    A tag that is `covered` gives way to the nearest mix whose tag can be read.
    """
    points = np.round(100 * curve.shares)
    step = next(step for step in (1, 5, 10, 20) if np.ptp(points) <= 5 * step)
    wanted, clear = points[points % step == 0], points[~covered]
    nearest = [clear[np.abs(clear - share).argmin()] for share in wanted if (np.abs(clear - share) < step / 2).any()]
    return [f"{point:.0f}%" if point in nearest else "" for point in points]


def _range_with_headroom(values: np.ndarray, liabilities: float) -> tuple[float, float]:
    """Return a range that covers the values, with room above for a mix's tag.

    It is in whole steps, of the power of two that is nearest to a fifth of their reach.
    """
    reach = np.ptp(values)
    step = float(2 ** np.round(np.log2(reach / 5)) if reach > 0 else max(liabilities, abs(values[0])) / 10)
    return steady_range(values.min(), values.max() + 0.2 * step, step)


def options_table(context: StudyContext, brief: bool = False) -> Table:
    """Return a table of the named policies, with a safer and a bolder mix on either side of the advice.

    A `brief` table leaves out the share traded, and today's policy if the same mix, topped up, stands for it.
    """
    named = named_policies(context)
    safer, bolder = either_side(context)
    if brief and TOPPED_UP in named:
        del named[TODAY]
    *others, advice = named.items()
    columns = [*others, ("A safer mix", safer), advice, ("A bolder mix", bolder)]
    table = policies_table(context, {name: policy for name, policy in columns if policy}, brief)
    meaning = f" “{TOPPED_UP}” is today's mix and hedge, with the payment that they would need for the goal."
    return replace(table, caption=costs_in_words(context) + (meaning if TOPPED_UP in named else ""))


def policies_table(context: StudyContext, named: Mapping[str, PricedPolicy], brief: bool = False) -> Table:
    """Return a table of each policy's growth share, hedge and four figures and, unless `brief`, the share traded."""
    policies = named.values()
    rows: list[Row] = [
        ("Growth assets", percent(), [context.growth_share(policy.row) for policy in policies]),
        ("Rate risk hedged", percent(), [context.hedge_ratio(policy.row) for policy in policies]),
        *four_rows(context, policies),
    ]
    if context.study.goal.balanced and not context.above_ceiling:
        rows.append(adjusted_row(context, named))
    if not brief:
        rows.append(
            ("Share of the fund to be traded", percent(), [context.practice.traded(policy.row) for policy in policies])
        )
    return measures_table(f"Towards {goal_in_words(context)}", list(named), rows)


def other_measures(context: StudyContext) -> Table:
    """Return a table, for a specialist, of the papers' measures of the named policies. None is discounted."""
    named = named_policies(context)
    liabilities = context.books.liabilities
    cards = [policy.card for policy in named.values()]
    advised = decide(context).advised.card
    loss = money(context, liabilities / 10).within(advised.error("fund_cvar") * liabilities)
    rows: list[Row] = [
        ("Expected funding ratio", percent(), [card.key_figures.expected for card in cards]),
        ("Total paid in, expected", money(context), [card.key_figures.paid * liabilities for card in cards]),
        ("Of which, for the deficit", money(context), [card.key_figures.cost * liabilities for card in cards]),
        ("Bad-case loss", loss, [card.key_figures.risk * liabilities for card in cards]),
        ("Bad-case deficit", loss, [max(card.bad_case_deficit, 0) * liabilities or "None" for card in cards]),
    ]
    if context.study.sponsor.sector != "none":
        rows.append(("The loss, counting the sponsor's profits", loss, [card["cvar"] * liabilities for card in cards]))
    if context.opening.ceiling:
        rows.append(("Buy-out chance", percent(), [card.key_figures.buy_out for card in cards]))
    if any(card.hedge_cut >= 0.005 for card in cards):
        rows.append(("Chance that the hedge is cut", percent(), [card.hedge_cut for card in cards]))
    caption = (
        f"Amounts are on our own liabilities, and are not discounted. The bad case is the {bad_case(context)}. Its "
        f"loss, which a risk budget limits, is {loss_in_words()}. Payments for the deficit leave out any agreed "
        "schedule."
    )
    return measures_table("Other measures of the same policies", list(named), rows, caption)
