"""From a figure's description, which is in Plotly's terms, to a Matplotlib figure. It knows what `style` makes."""

import re
from typing import Any

import numpy as np
from matplotlib import colors, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from matplotlib.patches import Patch
from matplotlib.text import Annotation

from sexdyn_app.figures.captions import kind, words
from sexdyn_app.figures.style import GRID, Figure, Trace

MM = 1 / 25.4
# From the screen's pixels to points.
THIN = 0.6
DASHES: dict[str, Any] = {
    "solid": "-",
    "dash": (0, (4, 2)),
    "dot": (0, (1, 1.6)),
    "dashdot": (0, (4, 1.5, 1, 1.5)),
    "longdash": (0, (7, 2)),
    "longdashdot": (0, (7, 2, 1, 2)),
}
SYMBOLS = {
    "circle": "o",
    "square": "s",
    "triangle-up": "^",
    "diamond": "D",
    "cross": "P",
    "x": "X",
    "star": "*",
}
Colour = tuple[float, float, float, float]


def drawn(figure: Figure, width: float, grey: bool) -> Canvas:
    layout = figure["layout"]
    columns, rows = (
        sorted(
            (name for name in layout if re.fullmatch(rf"{along}axis\d*", name)),
            key=lambda name: sign * _domain(layout[name])[0],
        )
        for along, sign in (("x", 1), ("y", -1))
    )
    labels = len(layout[rows[0]].get("ticktext", ()))
    height = max(width * (0.8 if width < 100 else 0.56) * (1 + 0.25 * (len(rows) - 1)), 25 + 4.5 * labels)
    canvas = Canvas(figsize=(width * MM, min(height, 230) * MM), layout="constrained")
    sizes = {
        f"{size}_ratios": [np.ptp(_domain(layout[name])) for name in names]
        for size, names in (("width", columns), ("height", rows))
    }
    grid = canvas.subplots(
        len(rows), len(columns), sharex="col", sharey="row", squeeze=False, gridspec_kw=sizes
    )
    pen, legend = Pen(figure, grey, 0.8 if width < 100 else 1), {}
    for trace in figure["data"]:
        row, column = (
            names.index(f"{along}axis{trace.get(f'{along}axis', along)[1:]}")
            for along, names in (("y", rows), ("x", columns))
        )
        handle = pen.draw(grid[row, column], trace)
        if trace.get("showlegend") and trace.get("name") and handle is not None:
            legend[words(trace["name"])] = handle
    for (row, column), axes in np.ndenumerate(grid):
        pen.rules(axes, "x" + columns[column][5:], is_first=row == 0)
        pen.scale(axes, "x", layout[columns[column]], is_titled=row == len(rows) - 1)
        pen.scale(axes, "y", layout[rows[row]], is_titled=column == 0)
    pen.names(grid[0, 0])
    _annotate(canvas, grid, [note for note in layout["annotations"] if note.get("xref") == "paper"])
    if legend and layout["showlegend"]:
        room = max(1, int(width / (1.5 * max(map(len, legend)) + 12)))
        canvas.legend(
            legend.values(), legend, loc="outside upper left", ncols=room, frameon=False, columnspacing=1.2
        )
    _untangle(canvas)
    return canvas


def _untangle(canvas: Canvas) -> None:
    """Moves a label within the plot up or down, by the least that clears those before it."""
    for axes in (axes for axes in canvas.axes if len(axes.texts) > 1):
        notes = [note for note in axes.texts if isinstance(note, Annotation) and note.get_text()]
        if len(notes) > 1:
            canvas.draw_without_rendering()
        for index, note in enumerate(notes):
            x, y = note.xyann
            # The lines of a staggered label are apart already.
            others = [other.get_window_extent() for other in notes[:index] if "\n" not in note.get_text()]
            for shift in (0, -4, 4, -8, 8, -12, 12, -18, 18, 0) if others else ():
                note.xyann = (x, y + shift)
                if not note.get_window_extent().count_overlaps(others):
                    break


def _domain(axis: dict[str, Any]) -> list[float]:
    return axis.get("domain", [0, 1])


def _annotate(canvas: Canvas, grid: Any, annotations: Any) -> None:
    """Those along the top and the right name the panels. Those at the bottom and the left are of all of them."""
    for note in annotations:
        text, x, y = re.sub("<.*?>", "", note["text"].replace("<br>", "\n")), note["x"], note["y"]
        if note.get("textangle") == 90:
            axes = grid[min(int((1 - y) * len(grid)), len(grid) - 1), -1]
            axes.annotate(words(text), (1.02, 0.5), xycoords="axes fraction", rotation=-90, va="center")
        elif note.get("textangle") == -90:
            canvas.supylabel(words(text), fontsize="medium")
        elif y == 0:
            canvas.supxlabel(words(text), fontsize="medium")
        else:
            grid[0, min(int(x * grid.shape[1]), grid.shape[1] - 1)].set_title(
                words(text), fontsize="medium", wrap=True
            )


class Pen:
    def __init__(self, figure: Figure, grey: bool, size: float) -> None:
        self.figure, self.grey, self.size = figure, grey, size * THIN
        self._stacked: dict[float, float] = {}
        self._categories = {along: self._names(along) for along in "xy"}

    def _names(self, along: str) -> list[str]:
        """The words on an axis that has words for values."""
        listed = self.figure["layout"][f"{along}axis"].get("categoryarray", [])
        seen = (value for trace in self.figure["data"] for value in trace[along] if isinstance(value, str))
        return list(dict.fromkeys([*listed, *seen]))

    def colour(self, css: str) -> Colour:
        if css.startswith("rgba"):
            *channels, opacity = map(float, css[5:-1].split(","))
            red, green, blue = (channel / 255 for channel in channels)
        else:
            red, green, blue, opacity = colors.to_rgba(css)
        # The sexes' colours are about equally dark, so red is made the lighter.
        shade = 0.45 * red + 0.45 * green + 0.1 * blue
        return (shade, shade, shade, opacity) if self.grey else (red, green, blue, opacity)

    def _values(self, trace: Trace, along: str) -> np.ndarray:
        names = self._categories[along]
        return np.array(
            [names.index(value) if isinstance(value, str) else value for value in trace[along]], dtype=float
        )

    def draw(self, axes: Axes, trace: Trace) -> Any:
        """Returns what stands for it in the legend."""
        x, y, stroke = self._values(trace, "x"), self._values(trace, "y"), trace.get("line", {})
        if kind(trace) == "contours":
            lines = axes.contour(
                x,
                y,
                np.array(trace["z"], dtype=float),
                7,
                colors=[self.colour(stroke["color"])],
                linewidths=0.5,
            )
            for label in axes.clabel(lines, fontsize="small", colors="0.3", inline=False):
                at, up = label.get_position()
                label.set_bbox({"facecolor": "white", "linewidth": 0, "pad": 0.5})
                # Contours crowd along the left and the top.
                label.set_visible(
                    0.15 * x.max() < at < 0.95 * x.max() and 0.06 * y.max() < up < 0.85 * y.max()
                )
            return axes.plot([], [], color=self.colour(stroke["color"]), linewidth=0.5)[0]
        if kind(trace) == "bars":
            return self._bars(axes, trace, x, y)
        if kind(trace) == "band":
            axes.fill(x, y, color=self.colour(trace["fillcolor"]), linewidth=0)
            return Patch(color=self.colour(trace["fillcolor"]), linewidth=0)
        handles = []
        if "lines" in trace["mode"]:
            width, dash = self.size * stroke["width"], DASHES[stroke.get("dash", "solid")]
            handles += axes.plot(
                x, y, color=self.colour(stroke["color"]), linewidth=width, linestyle=dash, zorder=3
            )
        if trace.get("fill") == "tozeroy":
            axes.fill_between(x, y, color=self.colour(trace["fillcolor"]), linewidth=0)
        if "markers" in trace["mode"]:
            handles += self._points(axes, trace, x, y)[:1]
        return tuple(handles) or None

    def _bars(self, axes: Axes, trace: Trace, x: np.ndarray, y: np.ndarray) -> Any:
        colour = self.colour(trace["marker"]["color"])
        if trace.get("orientation") == "h":
            axes.use_sticky_edges = not trace["base"]
            axes.barh(y, np.nan_to_num(x), trace["width"], trace["base"], color=colour, zorder=2)
        else:
            below = np.array([self._stacked.get(at, 0) for at in x])
            self._stacked |= dict(zip(x, below + y, strict=True))
            axes.bar(x, y, bottom=below, color=colour, zorder=2)
        return Patch(color=colour)

    def _points(self, axes: Axes, trace: Trace, x: np.ndarray, y: np.ndarray) -> list[Any]:
        marker = trace.get("marker", {})
        colour = self.colour(marker.get("color") or trace["line"]["color"])
        for along in "xy":
            if error := trace.get(f"error_{along}"):
                reach = np.nan_to_num(np.array([error["arrayminus"], error["array"]], dtype=float)).clip(0)
                bars: dict[str, Any] = {f"{along}err": reach, "elinewidth": 0.7}
                axes.errorbar(x, y, fmt="none", ecolor=self.colour(error["color"]), **bars)
        symbols = np.broadcast_to(np.array(marker.get("symbol", "circle")), x.shape)
        return [
            axes.plot(
                x[symbols == symbol],
                y[symbols == symbol],
                linestyle="none",
                marker=SYMBOLS.get(symbol.removesuffix("-open"), "o"),
                markersize=self.size * marker.get("size", 6) * 1.1,
                color=colour,
                markerfacecolor="none" if symbol.endswith("-open") else colour,
                markeredgewidth=0.6 * symbol.endswith("-open"),
                zorder=2.5 if colour[3] < 1 else 4,
            )[0]
            for symbol in np.unique(symbols)
        ]

    def names(self, axes: Axes) -> None:
        """Of the lines that are labelled where they lie."""
        layout = self.figure["layout"]
        for note in (note for note in layout["annotations"] if "xref" not in note):
            y = 10 ** note["y"] if layout["yaxis"].get("type") == "log" else note["y"]
            red, green, blue, _ = self.colour(note["font"]["color"])
            shift = (2 if note["xanchor"] == "left" else -2, 2 if note["yanchor"] == "bottom" else -2)
            colour = "0.15" if self.grey else (red, green, blue)
            axes.annotate(
                words(note["text"]),
                (note["x"], y),
                shift,
                textcoords="offset points",
                ha=note["xanchor"],
                va=note["yanchor"],
                color=colour,
            )

    def rules(self, axes: Axes, xref: str, is_first: bool) -> None:
        for shape in self.figure["layout"]["shapes"]:
            stroke: dict[str, Any] = {
                "color": self.colour(shape["line"]["color"]),
                "linestyle": DASHES["dot"],
                "linewidth": 0.8,
            }
            label: dict[str, Any] = {
                "text": words(shape["label"]["text"]) * is_first,
                "textcoords": "offset points",
                "color": "0.3",
            }
            if shape.get("yref") == "paper" and shape.get("xref", "x") == xref:
                axes.axvline(shape["x0"], **stroke)
                side = shape["label"].get("xanchor", "left")
                place: dict[str, Any] = {"xytext": (2 if side == "left" else -2, -1), "va": "top", "ha": side}
                axes.annotate(xy=(shape["x0"], 1), xycoords=("data", "axes fraction"), **place, **label)
            elif shape.get("xref") == "paper" and is_first:
                axes.axhline(shape["y0"], **stroke)
                axes.annotate(
                    xy=(1, shape["y0"]),
                    xycoords=("axes fraction", "data"),
                    xytext=(-1, 2),
                    ha="right",
                    **label,
                )

    def scale(self, axes: Axes, along: str, axis: dict[str, Any], is_titled: bool) -> None:
        own, is_log = getattr(axes, f"{along}axis"), axis.get("type") == "log"
        set_limits, names = getattr(axes, f"set_{along}lim"), self._categories[along]
        if is_log:
            getattr(axes, f"set_{along}scale")("log")
            own.set_minor_locator(ticker.NullLocator())
        if names or "ticktext" in axis:
            own.set_ticks(
                axis.get("tickvals") or range(len(names)),
                [words(name) for name in axis.get("ticktext") or names],
            )
        else:
            if "tickvals" in axis:
                own.set_major_locator(ticker.FixedLocator(axis["tickvals"]))
            elif not is_log:
                own.set_major_locator(
                    ticker.MaxNLocator(
                        axis.get("nticks", "auto"), steps=[1, 2, 5, 10], integer=axis.get("tickformat") == "d"
                    )
                )
            pattern = "{:.0f}" if axis.get("tickformat") == "d" else "{:,.10g}"
            own.set_major_formatter(lambda value, _: pattern.format(round(value, 12) + 0.0).replace("-", "−"))
        low, high = getattr(axes, f"get_{along}lim")()
        if "range" in axis and np.isfinite(ends := np.array(axis["range"], dtype=float)).all():
            set_limits(*(10**ends if is_log else ends))
        elif axis.get("autorange") == "reversed":
            set_limits(len(names) - 0.5, -0.5)
        elif axis.get("rangemode") == "tozero":
            drawn = axes.dataLim.intervalx if along == "x" else axes.dataLim.intervaly
            set_limits(0 if drawn[0] >= 0 else low, max(high, 0))
        if is_titled:
            own.set_label_text(words(axis["title"]["text"]))
        if axis.get("showticklabels") is False:
            own.set_ticks([])
        if axis.get("showgrid", True):
            axes.grid(axis="x" if along == "x" else "y", color=self.colour(GRID), linewidth=0.5)
        axes.set_axisbelow(True)
