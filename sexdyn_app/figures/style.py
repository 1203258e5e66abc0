"""One look for every figure: data are points with intervals, models are lines, uncertainty is a band.

Plain dictionaries, since building a Plotly object takes ten times as long as a slider can wait.
"""

import html
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from sexdyn_app.figures import labels

Figure = dict[str, Any]
Trace = dict[str, Any]


@dataclass(frozen=True)
class Look:
    colour: str
    dash: str = "solid"
    symbol: str = "circle"

    def faint(self, opacity: float) -> str:
        red, green, blue = bytes.fromhex(self.colour[1:])
        return f"rgba({red},{green},{blue},{opacity})"


# From Okabe and Ito's colour-blind-safe set. Nothing but a sex takes the first two.
FEMALE = Look("#D55E00")
MALE = Look("#0072B2", "dash", "triangle-up")
BOTH = Look("#1F2933", symbol="square")
QUIET = Look("#7B8794", "dot", "circle-open")
SEXES = {"female": FEMALE, "male": MALE}
SERIES = (
    Look("#007F5F"),
    Look("#A8478A", "dashdot", "diamond"),
    Look("#9A7400", "longdash", "square"),
    Look("#52606D", "dot", "cross"),
    Look("#5E4FA2", "longdashdot", "x"),
    Look("#1F2933", "dash", "star"),
)
GRID = "#E9EDF0"


def shade(share: float) -> Look:
    """One of an ordered family of lines, from light (0) to dark (1)."""
    light, dark = np.array([134, 200, 140]), np.array([30, 35, 70])
    return Look("#" + bytes((light + share * (dark - light)).astype(np.uint8)).hex())


def plain(words: Any) -> str:
    """Plotly reads tags, entities, TeX and templates in text. A user's words must stay words."""
    return html.escape(str(words), quote=False).replace("$", "&#36;").replace("%{", "%&#123;")


def values(data: Any) -> list[Any]:
    """A JSON list, with a gap for each value that is undefined."""
    array = np.asarray(data)
    if array.dtype.kind in "OUT":
        return [
            None if value is None or value != value else plain(value) if isinstance(value, str) else value
            for value in array
        ]
    if array.dtype.kind == "f" and not np.isfinite(array).all():
        return np.where(np.isfinite(array), array, None).tolist()  # type: ignore[call-overload]
    return array.tolist()


def _trace(x: Any, y: Any, name: str, extra: dict[str, Any]) -> Trace:
    return {
        "type": "scatter",
        "x": values(x),
        "y": values(y),
        "name": plain(name),
        "showlegend": bool(name),
        **extra,
    }


def line(x: Any, y: Any, name: str = "", look: Look = BOTH, width: float = 2.2, **extra: Any) -> Trace:
    style = {"color": look.colour, "dash": look.dash, "width": width}
    return _trace(x, y, name, {"mode": "lines", "line": style, **extra})


def band(x: Any, lower: Any, upper: Any, look: Look = BOTH, name: str = "", **extra: Any) -> Trace:
    x, lower, upper = (np.asarray(part, dtype=float) for part in (x, lower, upper))
    known = np.isfinite(lower) & np.isfinite(upper)
    outline = np.append(x[known], x[known][::-1]), np.append(upper[known], lower[known][::-1])
    fill = {"fill": "toself", "fillcolor": look.faint(0.15), "line": {"width": 0}, "hoverinfo": "skip"}
    return _trace(*outline, name, {"mode": "lines", **fill, **extra})


def points(
    x: Any,
    y: Any,
    name: str = "",
    look: Look = BOTH,
    limits: tuple[Any, Any] | None = None,
    size: float = 7,
    across: bool = False,
    **extra: Any,
) -> Trace:
    """`limits` are drawn up and down, or with `across` from side to side."""
    marker = {"color": look.colour, "symbol": look.symbol, "size": size}
    trace = _trace(x, y, name, {"mode": "markers", "marker": marker, **extra})
    if limits is not None:
        centre, lower, upper = (np.asarray(part, dtype=float) for part in (x if across else y, *limits))
        reach = {"array": values(upper - centre), "arrayminus": values(centre - lower)}
        trace["error_x" if across else "error_y"] = {
            **reach,
            "color": look.faint(0.5),
            "thickness": 1.2,
            "width": 0,
        }
    return trace


def bars(lengths: Any, rows: Any, name: str = "", look: Look = BOTH, start: float = 0) -> Trace:
    """Bars from side to side, which begin at `start`."""
    shape = {"type": "bar", "orientation": "h", "base": start, "width": 0.6, "marker": {"color": look.colour}}
    return _trace(lengths, list(rows), name, shape | {"hovertemplate": "%{x:.3~g}<extra></extra>"})


def rule(
    x: float | None = None, y: float | None = None, label: str = "", look: Look = QUIET
) -> dict[str, Any]:
    """A reference line across the whole plot."""
    if x is not None:
        place = {"x0": x, "x1": x, "y0": 0, "y1": 1, "yref": "paper"}
        text = {"textposition": "end", "textangle": 0, "xanchor": "left", "yanchor": "top"}
    else:
        place = {"y0": y, "y1": y, "x0": 0, "x1": 1, "xref": "paper"}
        text = {"textposition": "end", "yanchor": "bottom"}
    words = {"text": plain(label), "font": {"size": 11, "color": "#52606D"}, **text}
    return {
        "type": "line",
        **place,
        "line": {"color": look.colour, "dash": "dot", "width": 1.2},
        "label": words,
    }


def axis(title: str, unit: str = "", span: Sequence[float] | None = None, **extra: Any) -> dict[str, Any]:
    look = {
        "gridcolor": GRID,
        "zeroline": False,
        "showline": True,
        "linecolor": "#9AA5B1",
        "hoverformat": ".4~g",
    }
    words = {"text": plain(f"{title} ({unit})" if unit else title), "standoff": 6, "font": {"size": 13}}
    return {"title": words, **look, **({"range": list(span)} if span else {}), **extra}


def years(title: str = "Year") -> dict[str, Any]:
    return axis(title, hoverformat="d", tickformat="d")


def rows(names: Sequence[str]) -> dict[str, Any]:
    """An axis with a row for each of our own labels, from the top down."""
    ticks: dict[str, Any] = {
        "tickvals": list(range(len(names))),
        "ticktext": list(names),
        "automargin": True,
        "showgrid": False,
    }
    return axis("", span=(len(names) - 0.5, -0.5), **ticks)


def settable(drawn: Figure, hint: str, is_dragged: bool = False, **along: tuple[str, float]) -> Figure:
    """A figure in which a click or a drag sets, for `x` and `y`, a setting to the nearest of its steps."""
    sets = {name: {"name": setting, "step": step} for name, (setting, step) in along.items()}
    layout = drawn["layout"] | {"dragmode": False}
    return drawn | {"layout": layout, "sets": {"axes": sets, "hint": hint, "isDragged": is_dragged}}


def figure(
    key: str,
    title: str,
    traces: Sequence[Trace],
    x: dict[str, Any],
    y: dict[str, Any],
    rules: Sequence[dict[str, Any]] = (),
    **layout: Any,
) -> Figure:
    names = labels.beside_lines(list(traces), x, y)
    named = 0 if names else sum(trace.get("showlegend", False) for trace in traces)
    legend = {
        "orientation": "h",
        "x": 0,
        "y": 1,
        "yanchor": "bottom",
        "font": {"size": 11},
        "traceorder": "normal",
    }
    base = {
        "xaxis": x,
        "yaxis": y,
        "shapes": labels.staggered(rules, traces, x),
        "annotations": names,
        "font": {"family": "Arial, sans-serif", "size": 12, "color": "#323F4B"},
        "margin": {"l": 56, "r": 12, "t": 8, "b": 42},
        "showlegend": named > 0,
        "legend": legend,
    }
    return {"key": key, "title": title, "data": list(traces), "layout": base | layout}


def ceiling(value: float) -> float:
    """A round top for an axis, so that it seldom moves."""
    if not value > 0:
        return 1.0
    size = 10 ** np.floor(np.log10(value))
    return float(
        next(step for step in (1, 1.2, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 12) if step * size >= value) * size
    )
