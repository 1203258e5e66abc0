"""Names a few lines where they lie, so that the eye need not travel to a legend."""

from collections.abc import Sequence
from typing import Any

import numpy as np

MOST = 4
PLACES = 24
# As a share of the figure's height: the least room that a name needs beside its line.
LEAST_ROOM = 0.09
LONGEST = 16
# As a share of the width of a small figure: the room that one letter of a label takes.
LETTER = 0.03


def beside_lines(
    traces: list[dict[str, Any]], x_axis: dict[str, Any], y_axis: dict[str, Any]
) -> list[dict[str, Any]]:
    """An annotation for each named trace; or none, unless all are lines that have room for one."""
    named = [trace for trace in traces if trace.get("showlegend")]
    is_plain = all(
        trace.get("mode") == "lines" and "fill" not in trace and len(trace["name"]) <= LONGEST
        for trace in named
    )
    is_clear = all(len(trace["x"]) < 200 for trace in traces if trace.get("mode") == "markers")
    if not (2 <= len(named) <= MOST and is_plain and is_clear) or any("yaxis" in trace for trace in traces):
        return []
    lines = [np.array([trace["x"], trace["y"]], dtype=float) for trace in named]
    if y_axis.get("type") == "log":
        lines = [np.array([x, np.log10(np.where(y > 0, y, np.nan))]) for x, y in lines]
    lines = [line[:, np.isfinite(line).all(axis=0)] for line in lines]
    if any(line.shape[1] < 2 or (np.diff(line[0]) <= 0).any() for line in lines):
        return []
    every = np.hstack(lines)
    left, right = x_axis.get("range") or (every[0].min(), every[0].max())
    low, high = y_axis.get("range") or (
        0 if y_axis.get("rangemode") == "tozero" else every[1].min(),
        every[1].max(),
    )
    if not (high > low and right > left):
        return []
    x = np.linspace(left, right, PLACES + 1)
    heights = (
        np.array([np.interp(x, line[0], line[1], left=np.nan, right=np.nan) for line in lines]) - low
    ) / (high - low)
    found, taken = [], heights.copy()
    for index, trace in enumerate(named):
        if (spot := _roomiest(heights[index], np.delete(taken, index, axis=0))) is None:
            return []
        place, side = spot
        taken = np.vstack(
            [
                taken,
                np.where(
                    abs(np.arange(len(x)) - place) <= 3, heights[index, place] + side * LEAST_ROOM, np.nan
                ),
            ]
        )
        rises = np.nan_to_num(heights[index, place + 1] - heights[index, place - 1]) > 0
        found.append(
            {
                "text": trace["name"],
                "x": float(x[place]),
                "y": float(low + heights[index, place] * (high - low)),
                "xanchor": "right" if rises == (side > 0) else "left",
                "yanchor": "bottom" if side > 0 else "top",
                "showarrow": False,
                "font": {"size": 12, "color": trace["line"]["color"]},
            }
        )
    return found


def _roomiest(own: np.ndarray, others: np.ndarray) -> tuple[int, int] | None:
    """The place along a line, and its side (1 is above), that is farthest from the others and from the edges."""
    best, spot = LEAST_ROOM, None
    for side in (1, -1):
        gaps = side * (others - own)
        # A line on the other side only matters if it is so near that the name could be taken for its own.
        room = np.where(np.isnan(gaps), np.inf, np.where(gaps >= 0, gaps, -3 * gaps)).min(axis=0)
        room = np.fmin(room, np.where((own >= 0) & (own <= 1.001), 1.02 - own if side > 0 else own, 0))
        for place in range(6, PLACES - 5):
            least = min(room[place - 3 : place + 4].min(), 0.2) - 1e-3 * abs(place - 0.6 * PLACES)
            if least > best:
                best, spot = least, (place, side)
    return spot


def staggered(
    rules: Sequence[dict[str, Any]], traces: Sequence[dict[str, Any]], x_axis: dict[str, Any]
) -> list[dict[str, Any]]:
    """The rules, with the label of an upright one moved down a line where it would run into another's."""
    upright = sorted(
        (r for r in rules if r.get("yref") == "paper" and r["label"]["text"]), key=lambda r: r["x0"]
    )
    if not upright or any("xref" in rule for rule in upright):
        return list(rules)
    drawn = [x for trace in traces for x in (*trace["x"][:1], *trace["x"][-1:]) if isinstance(x, int | float)]
    ends = x_axis.get("range") or [*drawn, *(rule["x0"] for rule in upright)]
    width, lines, moved = max(ends) - min(ends), [-np.inf] * len(upright), {}
    for rule in upright:
        words, start = rule["label"]["text"], rule["x0"]
        room = LETTER * width * len(words)
        # At the right edge, it goes on the left of its rule.
        is_left = start + room > max(ends) and start - room > min(ends)
        start -= room * is_left
        line = next(index for index, end in enumerate(lines) if end <= start)
        lines[line] = start + room
        placed = {"text": " <br>" * line + words, "xanchor": "right" if is_left else "left"}
        moved[id(rule)] = rule | {"label": rule["label"] | placed}
    return [moved.get(id(rule), rule) for rule in rules]
