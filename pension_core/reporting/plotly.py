"""A chart's description as a Plotly figure, in its plain dictionary form."""

import html
import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from pension_core.reporting.charts import Axis, Chart, Guide, Numbers, Series
from pension_core.reporting.formats import Format
from pension_core.reporting.looks import GREY
from pension_core.support.memo import digest

Spec = dict[str, Any]
_INK, _CLEAR = "#1B2733", "rgba(0,0,0,0)"
_FONT = '"Source Sans", Arial, sans-serif'
_STANDOFF = 10
_OWN_DASHES = {"shortdash": "5px,2px", "dashdotdot": "9px,3px,2px,3px,2px,3px"}


def figure(chart: Chart, height: int = 340, size: int = 13, width: int = 490) -> Spec:
    """`size` is the text's. `width` is only a guess, by which room is left for the legend."""
    entries = sum(series.in_legend for series in chart.series)
    across, up = ("y", "x") if chart.sideways else ("x", "y")
    categories = any(len(series.x) and isinstance(series.x[0], str) for series in chart.series)
    layout: Spec = {
        "height": height + 8 * max(entries - 6, 0),
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "hoverlabel": {"bgcolor": "#FFFFFF", "font": {"color": _INK}},
        "barmode": "relative" if chart.stacked else "group",
        "bargap": 0.3,
        "uniformtext": {"mode": "hide", "minsize": 12},
        "hovermode": "closest" if categories or any(s.kind == "points" for s in chart.series) else "x unified",
        "showlegend": entries > 1,
        "legend": {
            "orientation": "h",
            "x": 0,
            "maxheight": 0.5,
            "y": 1.02,
            "yanchor": "bottom",
            "traceorder": "normal",
        },
        f"{across}axis": _axis(chart.x) | ({"type": "category", "showgrid": False} if categories else {}),
        f"{up}axis": _axis(chart.y),
        "shapes": [
            _guide(guide, *((across, chart.x.format) if guide.axis == "x" else (up, chart.y.format)))
            for guide in chart.guides
        ],
    }
    if any(series.kind == "tiles" for series in chart.series):
        layout |= {"barmode": "overlay", "bargap": 0, "hovermode": "closest"}
    if chart.stacked and categories and not chart.sideways:  # listed beside the bars, in their order
        layout["legend"] = {"x": 1.02, "y": 0.5, "yanchor": "middle", "traceorder": "reversed"}
    if categories and not chart.stacked and not chart.y.range and chart.series[0].kind == "bar":
        ends = np.array([0, *(end for series in chart.series for end in series.y)], dtype=float) * chart.y.format.scale
        low, high = np.nanmin(ends), np.nanmax(ends)  # with room for the label beyond each bar
        room = (0.22 if chart.sideways else 0.12) * (high - low) or 1.0
        layout[f"{up}axis"]["range"] = [
            float(low - room * (low < 0)),
            float(high + room * (high > 0 or not chart.sideways)),
        ]
    if chart.x.whole and max(len(series.x) for series in chart.series) <= 11:
        layout["xaxis"]["dtick"] = 1
    if any(series.kind == "bar" and series.low is not None for series in chart.series):
        layout["barmode"] = "overlay"
    if not chart.sideways and not any(series.kind == "points" for series in chart.series):
        layout["xaxis"]["showgrid"] = False
    if chart.sideways:
        layout["yaxis"]["range"] = [len(chart.series[0].x) - 0.5, -0.5]  # the first at the top
    layout["margin"] = _margins(chart, layout, categories, size, width)
    layout["font"] = {"size": size, "color": _INK, "family": _FONT}
    layout["legend"]["font"] = {"size": size - 1}
    layout["xaxis"]["title"]["font"] = layout["yaxis"]["title"]["font"] = {"size": size}
    data = [trace for series in chart.series for trace in _traces(chart, series, categories)]
    # Streamlit hands each figure to Plotly twice. With a revision, Plotly sees that the second time changes nothing.
    return {"data": data, "layout": layout | {"datarevision": digest(data).hex()[:12]}}


def _margins(chart: Chart, layout: Spec, categories: bool, size: int, width: int) -> Spec:
    """Room for the labels and the legend. Plotly widens a margin that is too tight, but then draws the chart twice."""
    line, letter = 1.3 * size, 0.56 * size
    names = [label.split("<br>") for label in _labels(chart.series[0].x, chart.sideways)] if categories else [[""]]
    widest = max(len(part) for name in names for part in name) if chart.sideways else 4.6
    lines = 1 if chart.sideways else max(map(len, names))
    left, bottom = (bool(layout[axis]["title"]["text"]) * (line + _STANDOFF) for axis in ("yaxis", "xaxis"))
    margins = {"l": 14 + left + letter * widest, "r": 2.4 * size, "t": 12, "b": 20 + max(bottom, line) + line * lines}
    entries = [45 + 0.46 * (size - 1) * len(series.name) for series in chart.series if series.in_legend]
    if len(entries) > 1 and layout["legend"]["x"]:
        margins["r"] = 36 + max(entries)
    elif len(entries) > 1:
        room = width - margins["l"] - margins["r"]
        if chart.sideways and sum(entries) > room:  # Plotly then lets the legend use the space above the names too
            layout["legend"] |= {"x": -0.6 * margins["l"] / room, "xanchor": "left"}
            room += margins["l"]
        rows = 1 if sum(entries) < room else math.ceil(len(entries) / max(room // max(entries), 1))
        margins["t"] = 28 + (line + 3) * min(rows, 4)
    return {side: round(margin) for side, margin in margins.items()}


def _axis(axis: Axis) -> Spec:
    form, title = axis.format, axis.title
    if form.prefix:  # on a tick, a currency would come before the minus sign
        title, form = ", ".join(filter(None, [title, (form.prefix + form.suffix).strip()])), Format(scale=form.scale)
    spec: Spec = {
        "title": {"text": _plain(title), "standoff": _STANDOFF},
        "ticksuffix": "" if form.suffix.startswith(" ") else form.suffix,  # a whole word belongs in the title
        "exponentformat": "none",
        "separatethousands": form.grouped,
        "type": "log" if axis.log else "linear",
        "automargin": True,
        "ticklabelstandoff": 5,
        "fixedrange": True,
        "zeroline": False,
        "gridcolor": _faded(GREY.colour, 0.25),
        "ticklabeloverflow": "allow",
    }
    if axis.range:
        ends = np.array(axis.range) * form.scale
        spec["range"] = (np.log10(ends) if axis.log else ends).tolist()
    if axis.ticks:
        spec["tickvals"] = [value * form.scale for value, _ in axis.ticks]
        spec["ticktext"] = [_plain(label) for _, label in axis.ticks]
    return spec


def _traces(chart: Chart, series: Series, categories: bool) -> list[Spec]:
    across, up = ("y", "x") if chart.sideways else ("x", "y")
    look, name = series.look, _plain(series.name)
    places = _labels(series.x, chart.sideways) if categories else _scaled(series.x, chart.x.format)
    values, low = _scaled(series.y, chart.y.format), None if series.low is None else _scaled(series.low, chart.y.format)
    where = f"%{{{across}}}" if categories else _template(across, chart.x.format)
    said = (
        f"{where}: {_template(up, chart.y.format)}"
        if categories or series.kind == "points"
        else _template(up, chart.y.format)
    )
    trace: Spec = {
        "type": "scatter",
        "name": name,
        "legendgroup": name,
        "showlegend": series.in_legend,
        across: places,
        up: values,
        "hovertemplate": f"{said}<extra>%{{fullData.name}}</extra>",
    }
    hatching = {
        "shape": look.hatch,
        "fillmode": "overlay",
        "fgcolor": "#FFFFFF",
        "fgopacity": 0.4,
        "solidity": 0.15,
        "size": 9,
    }
    if series.kind in ("bar", "tiles"):
        trace |= {"type": "bar", "orientation": "h" if chart.sideways else "v"}
        trace["marker"] = {"color": look.colour, "pattern": hatching, "line": {"width": 0}}
        if low is not None:
            trace |= {
                "base": low,
                up: [None if y is None or x is None else y - x for x, y in zip(low, values, strict=True)],
            }
        if categories:
            texts = [
                _plain(chart.y.format(y / chart.y.format.scale)) if y or (y == 0 and not chart.stacked) else ""
                for y in trace[up]
            ]
            trace |= {"text": texts, "textangle": 0, "cliponaxis": False, "insidetextfont": {"color": "#111111"}}
            trace |= (
                {"textposition": "inside", "insidetextanchor": "middle"}
                if chart.stacked
                else {"textposition": "outside"}
            )
            trace["hovertemplate"] = f"{where}: %{{text}}<extra>%{{fullData.name}}</extra>"
        return [trace]
    if series.kind == "area":
        filling = {"fillcolor": look.colour, "fillpattern": hatching | {"bgcolor": look.colour}}
        return [trace | filling | {"mode": "lines", "stackgroup": "all", "line": {"width": 0, "color": look.colour}}]
    if series.kind == "band":
        edge = trace | {"mode": "lines", "line": {"width": 0, "color": look.colour}}
        return [
            edge | {up: low, "showlegend": False},
            edge | {"fill": "tonexty", "fillcolor": _faded(look.colour, series.opacity)},
        ]
    trace["mode"] = {"line": "lines", "marked line": "lines+markers", "points": "markers"}[series.kind]
    trace["line"] = {"color": look.colour, "dash": _OWN_DASHES.get(look.dash, look.dash), "width": 2.5}
    trace["marker"] = {"color": look.colour, "symbol": look.marker, "size": 13 if series.kind == "points" else 8}
    return [trace]


def _guide(guide: Guide, axis: str, form: Format) -> Spec:
    other, value = "y" if axis == "x" else "x", guide.value * form.scale
    place = {"textposition": "end", "textangle": 0, "xanchor": "left", "yanchor": "top"}
    if axis == "y":
        place |= {"xanchor": "right", "yanchor": "bottom"}
    return {
        "type": "line",
        f"{other}ref": "paper",
        f"{other}0": 0,
        f"{other}1": 1,
        f"{axis}0": value,
        f"{axis}1": value,
        "line": {"color": GREY.colour, "width": 1.2},
        "label": {"text": _plain(guide.label), **place},
    }


def _scaled(values: Sequence[str] | Numbers, form: Format) -> list[float | None]:
    scaled = np.asarray(values, dtype=float) * form.scale
    return [None if value != value else float(f"{value:.7g}") for value in scaled.tolist()]


def _labels(values: Sequence[str] | Numbers, sideways: bool) -> list[str]:
    return ["<br>".join(map(_plain, textwrap.wrap(str(value), 24 if sideways else 14))) for value in values]


def _template(axis: str, form: Format) -> str:
    return f"{_plain(form.prefix)}%{{{axis}:{',' if form.grouped else ''}.{max(form.decimals, 0)}f}}{form.suffix}"


def _faded(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def _plain(text: str) -> str:
    """Plotly reads some HTML in every label."""
    return html.escape(text, quote=False)
