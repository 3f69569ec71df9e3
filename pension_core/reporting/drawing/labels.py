"""The placing of series' names on a chart, instead of a legend. Places are pixels from the plot's lower left."""

import math
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from pension_core.reporting.charts import Axis, Chart, Series
from pension_core.support.arrays import Floats

_LINE = 1.25  # of the text's size
_MARKER, _GAP = 7, 5
_SOLID = 6  # covering a point, a tag or a name counts this many times as much as covering a line
_SECOND_LINE = 40  # what breaking a name costs, in pixels covered
_LINES = ("line", "marked line")
_DIRECTIONS = np.array(
    [(1, 0), (-1, 0), (0, 1), (0, -1), (0.7, 1), (-0.7, 1), (0.7, -1), (-0.7, -1), (1, 1), (-1, 1), (1, -1), (-1, -1)]
)
_Box = tuple[float, float, float, float]  # left, bottom, right, top


@dataclass(frozen=True)
class Label:
    """A series' name, and where it goes.

    A name in a margin has its middle at height `y`. One in the plot has its centre `offset` from (`x`, `y`).
    """

    series: Series
    lines: Sequence[str]
    side: Literal["left", "right", "plot"]
    x: float
    y: float
    offset: tuple[float, float] = (0, 0)
    far: bool = False  # from its point, so that a line must join them


def can_label(chart: Chart) -> bool:
    """Return whether the chart has room for names on it. Bars side by side, and maps, have none."""
    return chart.composition or not any(series.kind in ("bar", "tiles") for series in chart.series)


def with_ranges(chart: Chart) -> Chart:
    """Return the chart with a range on each numeric axis, since names can be kept apart only between known ends."""
    x, y = chart.x, chart.y
    if not y.range:
        values = [*_tops(chart), *(series.low for series in chart.series if series.low is not None)]
        y = replace(
            y, range=_padded_range([*values, [guide.value for guide in chart.guides if guide.axis == "y"]], y.log, 0.06)
        )
    if not x.range and not chart.has_categories:
        marked = any(series.kind in ("points", "marked line") for series in chart.series)
        places = [*(series.x for series in chart.series), [guide.value for guide in chart.guides if guide.axis == "x"]]
        x = replace(x, range=_padded_range(places, x.log, 0.05 if marked else 0))
    return replace(chart, x=x, y=y)


def margin(chart: Chart, size: int) -> tuple[float, float]:
    """Return the width and height in pixels of the names beside the plot, each with its dab of colour."""
    lines = [
        line
        for number in _named_in_margin(chart, _visible_points(chart))
        for line in _wrapped_name(chart, chart.series[number])
    ]
    width = size * (max(map(_text_width, lines)) + 1) + 2 * _GAP if lines else 0
    return width, (_LINE * size + 1) * len(lines)


def place(chart: Chart, width: float, height: float, size: int) -> list[Label]:
    """Return a label for each named series, in the margin or in a clear part of the plot.

    The chart must come from `with_ranges`. The plot's `width` and `height`, and the text's `size`, are in pixels.
    """
    fractions = _visible_points(chart)
    courses = [course * [width, height] for course in fractions]
    beside = _named_in_margin(chart, fractions)
    side: Literal["left", "right"] = "left" if chart.composition else "right"
    placed = _spread(
        [
            Label(series, _wrapped_name(chart, series), side, 0, height * _margin_height(chart, fractions, number))
            for number, series in enumerate(chart.series)
            if number in beside
        ],
        height,
        size,
    )
    taken = []
    obstacles = list(map(_even_points, courses))
    for guide in chart.guides:
        at = float(_fractions(guide.value, chart.x if guide.axis == "x" else chart.y))
        ends = [(at, 0), (at, 1)] if guide.axis == "x" else [(0, at), (1, at)]
        obstacles.append(_even_points(np.array(ends) * [width, height]))
        taken += _boxes_along(obstacles[-1])
    for series, course in zip(chart.series, courses, strict=True):
        if series.kind == "points":
            taken += [(x - _MARKER, y - _MARKER, x + _MARKER, y + _MARKER) for x, y in course.tolist()] * _SOLID
        elif series.kind in _LINES and course.size:
            taken += _boxes_along(course)
        for tag, (x, y) in zip(series.tags, course.tolist(), strict=False):
            reach = (size * _text_width(tag) + _GAP) * (1 if tags_side(series) == "right" else -1)
            if tag:
                taken += [(min(x, x + reach), y, max(x, x + reach), y + _LINE * size + _GAP)] * _SOLID
    for number, series in sorted(enumerate(chart.series), key=lambda pair: (pair[1].kind != "points", pair[1].muted)):
        if series.in_legend and number not in beside and courses[number].size:
            x, y = _most_apart(courses[number], obstacles[:number] + obstacles[number + 1 :], height)
            label, boxes = _best_label(taken, series, [(x, y)], width, height, size)
            if label.far and series.kind in _LINES:  # there may be room at the line's end
                label, boxes = _best_label(taken, series, [(x, y), courses[number][-1].tolist()], width, height, size)
            placed.append(label)
            taken += boxes
            obstacles.append(np.array([[label.x, label.y]]))
    return placed


def tags_side(series: Series) -> str:
    """Return "right" or "left": the side of its points on which a series' tags, set above them, clear the line."""
    heights = np.asarray(series.y)
    return "right" if heights[0] > heights[-1] else "left"


def _visible_points(chart: Chart) -> list[Floats]:
    """Return each series' points that are in sight, shaped (points, 2), in fractions of the plot."""
    courses = []
    for series, top in zip(chart.series, _tops(chart), strict=True):
        xs = np.linspace(0, 1, top.size) if chart.has_categories else _fractions(series.x, chart.x)
        course = np.column_stack([xs, _fractions(top, chart.y)])
        courses.append(course[(np.abs(course - 0.5) < 0.505).all(axis=1)])
    return courses


def _named_in_margin(chart: Chart, courses: list[Floats]) -> list[int]:
    """Return the indices of the series named in the margin: fills, and lines that reach it without all meeting."""
    named = {
        number: series for number, series in enumerate(chart.series) if series.in_legend and series.kind != "points"
    }
    fills = [number for number, series in named.items() if series.kind not in _LINES]
    lines = [number for number in named if number not in fills and courses[number].size]
    if fills or chart.has_categories or len(lines) > 4:
        return sorted(fills + lines)
    ends = {number: courses[number][-1, 1] for number in lines if courses[number][-1, 0] > 0.9}
    return list(ends) if len(ends) < 2 or np.ptp(list(ends.values())) > 0.005 else []


def _most_apart(course: Floats, others: list[Floats], height: float) -> tuple[float, float]:
    """Return the point of `course` that is furthest from the other lines, and from the plot's top and bottom.

    A line that runs along it all the way is ignored.
    """
    points = course[:: max(len(course) // 60, 1)]
    gaps = [
        np.hypot(points[:, :1] - line[:, 0], points[:, 1:] - line[:, 1]).min(axis=1, initial=1e6) for line in others
    ]
    room = np.min([np.full(len(points), 1e6), *(gap for gap in gaps if gap.max() > _MARKER)], axis=0)
    x, y = points[np.argmax(np.minimum(room, np.minimum(points[:, 1], height - points[:, 1])))].tolist()
    return x, y


def _text_width(text: str) -> float:
    """Return a rough width of the text, in units of the font's size, with enough to spare for bold."""
    return sum(
        0.31 if letter in "fijlrt '()-.,:I" else 0.85 if letter in "mwMW%" or letter > "\u2e7f" else 0.55
        for letter in text
    )


def _wrapped_name(chart: Chart, series: Series) -> list[str]:
    crowded = sum(entry.in_legend for entry in chart.series) > 6
    return textwrap.wrap(series.name, 24 if crowded else 16) or [""]


def _tops(chart: Chart) -> list[Floats]:
    """Return the heights at which each series is drawn, which are running totals if the chart is stacked."""
    values = [np.asarray(series.y, dtype=float) for series in chart.series]
    if chart.stacked or chart.series[0].kind == "area":
        return list(np.nancumsum(values, axis=0))
    return values


def _margin_height(chart: Chart, courses: list[Floats], number: int) -> float:
    """Return where a series' name belongs in the margin, as a fraction of the plot's height.

    That is the middle of a stack's part, a line's end, or just inside a band's edge that is further from the line.
    """
    series = chart.series[number]
    values = np.nan_to_num(np.asarray(series.y, dtype=float))
    if chart.composition or series.kind == "area":
        middles = _tops(chart)[number] - values / 2
        return float(_fractions(middles[0 if chart.composition else -1], chart.y))
    if series.low is None:
        return float(courses[number][-1, 1])
    edges = np.nan_to_num(_fractions([series.low[-1], values[-1]], chart.y)).clip(0, 1)
    ends = [
        course[-1, 1] for line, course in zip(chart.series, courses, strict=True) if line.kind in _LINES and course.size
    ]
    near, far = sorted(edges.tolist(), key=lambda edge: abs(edge - (ends[0] if ends else 0)))
    return float(far + 0.12 * (near - far))


def _spread(labels: list[Label], height: float, size: int) -> list[Label]:
    """Return the margin's labels moved apart, each as near to its own height as the others allow.

    Neighbours that touch move as one, about their mean.
    """
    labels = sorted(labels, key=lambda label: label.y)
    heights = np.array([_LINE * size * len(label.lines) + 1 for label in labels])
    below = np.cumsum(heights) - heights / 2
    runs: list[list[float]] = []
    for label, start in zip(labels, below, strict=True):
        runs.append([min(max(label.y, 0), height) - start])
        while len(runs) > 1 and np.mean(runs[-2]) > np.mean(runs[-1]):
            runs[-2:] = [runs[-2] + runs[-1]]
    shifts = np.array([np.mean(run) for run in runs for _ in run])
    shifts = np.minimum(np.maximum(shifts, -size / 2), height + size / 2 - heights.sum())
    return [replace(label, y=float(y)) for label, y in zip(labels, below + shifts, strict=True)]


def _even_points(course: Floats) -> Floats:
    """Return points every 6 pixels along a line, shaped (points, 2)."""
    if len(course) < 2:
        return course
    along = np.concatenate([[0], np.cumsum(np.linalg.norm(np.diff(course, axis=0), axis=1))])
    steps = np.arange(0, along[-1] + 1, 6)
    return np.column_stack([np.interp(steps, along, values) for values in course.T])


def _boxes_along(course: Floats) -> list[_Box]:
    """Return small boxes that together cover a line."""
    return [(x - 3, y - 3, x + 3, y + 3) for x, y in _even_points(course).tolist()]


def _line_breaks(name: str) -> list[list[str]]:
    """Return the ways to write a name: on one line and, if it is long, on two that are as even as can be."""
    words = name.split(" ")
    pairs = [[" ".join(words[:at]), " ".join(words[at:])] for at in range(1, len(words))] if len(name) > 16 else []
    return [[name], *sorted(pairs, key=lambda lines: max(map(len, lines)))[:1]]


def _best_label(
    taken: list[_Box], series: Series, points: Sequence[Sequence[float]], width: float, height: float, size: int
) -> tuple[Label, list[_Box]]:
    """Return a series' best label at any of these points, on one line or two, with the boxes that it takes."""
    forms = [Label(series, lines, "plot", x, y) for x, y in points for lines in _line_breaks(series.name)]
    return min((_best_place(taken, form, width, height, size) for form in forms), key=lambda placing: placing[0])[1:]


def _best_place(
    taken: list[_Box], label: Label, width: float, height: float, size: int
) -> tuple[float, Label, list[_Box]]:
    """Return the cost of the best place around a label's point, the label moved there, and the boxes that it takes.

    The best place avoids what is `taken`, the plot's edges and a long line back to the point.
    """
    letters = max(map(_text_width, label.lines)) + (label.series.kind != "points")
    half = np.array([size * letters + 4, _LINE * size * len(label.lines)]) / 2
    point = np.array([label.x, label.y])
    rings, directions = np.repeat(np.arange(5), len(_DIRECTIONS)), np.tile(_DIRECTIONS, (5, 1))
    gaps = (_MARKER + 1 + 1.3 * size * rings) / np.linalg.norm(directions.round(), axis=1)
    offsets = directions * (half + np.maximum(gaps, _MARKER)[:, None])
    lows, highs = point + offsets - half, point + offsets + half
    near = np.array(taken)
    near = near[((near[:, 2:] > lows.min(axis=0)) & (near[:, :2] < highs.max(axis=0))).all(axis=1)]
    lefts, bottoms, rights, tops = near.T[..., None]
    across = np.minimum(highs[:, 0], rights) - np.maximum(lows[:, 0], lefts)
    overlap = (across.clip(0) * (np.minimum(highs[:, 1], tops) - np.maximum(lows[:, 1], bottoms)).clip(0)).sum(axis=0)
    inside = (np.minimum(highs, [width + size, height + size / 2]) - np.maximum(lows, 0)).clip(0).prod(axis=1)
    nearest = point.clip(lows, highs)
    xs, ys = (point + np.linspace(0.3, 1, 8)[:, None, None] * (nearest - point)).transpose(2, 0, 1)[:, :, None].copy()
    crossed = ((xs > lefts) & (xs < rights) & (ys > bottoms) & (ys < tops)).any(axis=0).sum(axis=0)
    costs = np.round(overlap + _SOLID * (4 * half.prod() - inside) + 12 * rings + 25 * crossed * (rings > 0))
    best = int(np.argmin(costs))
    (x, y), (left, bottom), (right, top) = (points[best].tolist() for points in (offsets, lows, highs))
    boxes = [(left, bottom, right, top)] * _SOLID + (
        _boxes_along(np.array([point, nearest[best]])) if rings[best] else []
    )
    cost = float(costs[best]) + _SECOND_LINE * (len(label.lines) - 1)
    return cost, replace(label, offset=(x, y), far=bool(rings[best])), boxes


def _fractions(values: object, axis: Axis) -> Floats:
    """Return values as fractions of the way along an axis, which must have a range."""
    assert axis.range
    numbers, ends = np.asarray(values, dtype=float), np.array(axis.range)
    if axis.log:
        numbers, ends = np.log(np.maximum(numbers, 1e-12)), np.log(ends)
    return np.asarray((numbers - ends[0]) / ((ends[1] - ends[0]) or 1.0))


def _padded_range(parts: Sequence[object], log: bool, padding: float) -> tuple[float, float]:
    """Return a range that covers all the values in `parts`, widened at each end by the share `padding`."""
    values = np.concatenate([np.asarray(part, dtype=float) for part in parts])
    values = np.log(values[values > 0]) if log else values[np.isfinite(values)]
    low, high = (float(values.min()), float(values.max())) if values.size else (0.0, 1.0)
    room = padding * (high - low) if high - low > 1e-9 * abs(high) else 0.05 * abs(high) or 1.0
    return (math.exp(low - room), math.exp(high + room)) if log else (low - room, high + room)
