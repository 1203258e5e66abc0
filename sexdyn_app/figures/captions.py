"""What goes with a figure into a paper: its caption, and the numbers that it draws."""

import html
import re

import numpy as np
import pandas as pd

from sexdyn_app import tables
from sexdyn_app.analyses import ANALYSES
from sexdyn_app.figures.style import SEXES, Figure, Trace
from sexdyn_core import Result
from sexdyn_core.settings import specs

SYMBOLS = {
    "SPR": "spawning potential ratio, the spawning biomass per recruit over that with no fishing",
    "F": "fishing mortality",
    "M": "natural mortality",
    "Z": "total mortality",
    "Fmax": "the F with the most yield per recruit",
    "F0.1": "the F at which the slope of yield is down to a tenth",
    "MSY": "maximum sustainable yield",
    "L∞": "the length that growth tends to",
    "k": "the growth rate",
    "δ": "the mating advantage of large males",
}


def words(text: object) -> str:
    """Undo `style.plain`, and drop what no document can hold."""
    plain = html.unescape(str(text).replace("<br>", "\n"))
    return "".join(letter if letter.isprintable() or letter == "\n" else " " for letter in plain)


def axis_of(figure: Figure, trace: Trace, along: str) -> dict:
    return figure["layout"].get(f"{along}axis{trace.get(f'{along}axis', along)[1:]}", {})


def kind(trace: Trace) -> str:
    if trace["type"] != "scatter":
        return "bars" if trace["type"] == "bar" else "contours"
    return "band" if trace.get("fill") == "toself" else "points" if trace["mode"] == "markers" else "line"


def subject(result: Result) -> tuple[str, str]:
    """Which stock a result is of, and by which model. Either may be empty."""
    values, presets = result.settings.flat(), type(result.settings).presets
    same = (
        p.label for p in presets.values() if all(values[name] == value for name, value in p.values.items())
    )
    if "data" in result.tables:
        stock = str(result.tables["data"]["name"].iloc[0])
    else:
        stock = "Gag grouper" if "model" in values else next((f"the preset “{label}”" for label in same), "")
    if "ranking" in result.tables and "reported" in result.tables["ranking"]:
        values["model"] = next(iter(result.tables["ranking"].query("reported")["model"]), values["model"])
    known = specs(type(result.settings))
    name = next((name for name in ("model", "method", "answer") if values.get(name)), None)
    model = known[name].options.get(values[name], "") if name else ""
    return stock, f"{model} growth" if name == "model" and model else model


def file_stem(result: Result) -> str:
    stock, model = subject(result)
    stock = re.sub(r"^the preset |\.\w{2,4}$|(,| \().*", "", stock)
    return "-".join(filter(None, [stock[:40], model.removesuffix(" growth").replace("–", "-")]))


def caption(figure: Figure, result: Result) -> str:
    """A figure may name its own `fitted` fish and its own `model`, where they are not the result's."""
    data, (stock, model) = tables.fitted_summary(result, figure.get("fitted", "")), subject(result)
    model = figure.get("model") or "; ".join(filter(None, [ANALYSES[result.analysis].model, model]))
    doubt = {
        "caution": "The result's verdict is caution.",
        "unsupported": "For diagnosis only: the result is unsupported.",
    }
    parts = [
        f"{figure['title']}.",
        *_marks(figure, result),
        _symbols(figure),
        f"Data: {data}." if data else f"Computed from the settings {f'for {stock}' if stock else 'alone'}.",
        f"Model: {model}." * bool(model),
        doubt.get(result.verdict or "", ""),
    ]
    return " ".join(filter(None, parts))


def _marks(figure: Figure, result: Result) -> list[str]:
    traces, says_so = figure["data"], "95%" in figure["title"]
    has_bars = any("error_x" in trace or "error_y" in trace for trace in traces)
    has_band = any(kind(trace) == "band" and not trace["name"] for trace in traces)
    return [
        figure.get("marks", ""),
        "Thin bars are 95% intervals." * (has_bars and not says_so),
        "Shading is the 95% interval of the line."
        * (has_band and not says_so and result.analysis != "evolve"),
    ]


def _symbols(figure: Figure) -> str:
    layout = figure["layout"]
    axes = (own for name, own in layout.items() if name[1:5] == "axis")
    written = [
        figure["title"],
        *(trace.get("name", "") for trace in figure["data"]),
        *(shape.get("label", {}).get("text", "") for shape in layout["shapes"]),
        *(text for own in axes for text in (own.get("title", {}).get("text", ""), *own.get("ticktext", ()))),
    ]
    # The months' initials are no symbols.
    used = {word for text in written if len(text) > 1 for word in re.findall(r"[\w∞]+(?:\.\d)?", words(text))}
    found = [f"{symbol}, {meaning}" for symbol, meaning in SYMBOLS.items() if symbol in used]
    return f"{'; '.join(found)}." if found else ""


def data(figure: Figure) -> pd.DataFrame:
    """A row for each point, with the titles of its axes. Bands and intervals have a lower and an upper end."""
    parts = []
    for trace in figure["data"]:
        x_title, y_title = (
            words(axis_of(figure, trace, along).get("title", {}).get("text", "")) for along in "xy"
        )
        about = {"series": words(_name(figure, trace)) or y_title or x_title, "kind": kind(trace)}
        rows = pd.DataFrame(_columns(trace))
        if labels := axis_of(figure, trace, "y").get("ticktext"):
            by_tick = dict(zip(axis_of(figure, trace, "y")["tickvals"], labels, strict=True))
            rows["y"] = [words(by_tick.get(round(y), y)).replace("\n", " ") for y in rows["y"]]
        parts.append(rows.assign(**about, x_is=x_title, y_is=y_title)[[*about, *rows, "x_is", "y_is"]])
    return pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=["series", "x", "y"])


def _colour(trace: Trace) -> str:
    """As six hexadecimal digits, however faint it is drawn."""
    css = trace.get("fillcolor") or trace.get("marker", {}).get("color") or trace.get("line", {}).get("color")
    if isinstance(css, str) and css.startswith("rgba"):
        return bytes(map(int, css[5:].split(",")[:3])).hex()
    return str(css).removeprefix("#").lower()


def _name(figure: Figure, trace: Trace) -> str:
    """A band or a marker that has none goes by that of the line of its colour."""
    alike = {other.get("name") for other in figure["data"] if _colour(other) == _colour(trace)} - {"", None}
    by_sex = {_colour({"line": {"color": look.colour}}): f"{sex.title()}s" for sex, look in SEXES.items()}
    return trace.get("name") or by_sex.get(_colour(trace)) or (alike.pop() if len(alike) == 1 else "")


def _columns(trace: Trace) -> dict[str, object]:
    x, y = ([words(value) if isinstance(value, str) else value for value in trace[along]] for along in "xy")
    if kind(trace) == "contours":
        return {"x": np.tile(x, len(y)), "y": np.repeat(y, len(x)), "z": np.ravel(trace["z"])}
    half = len(x) // 2
    if kind(trace) == "band" and x[:half] == x[half:][::-1]:
        return {"x": x[:half], "y": [None] * half, "lower": y[half:][::-1], "upper": y[:half]}
    if trace.get("orientation") == "h":
        return {"x": np.array(x, dtype=float) + trace["base"], "y": y}
    found: dict[str, object] = {"x": x, "y": y}
    for along, centre in (("x", x), ("y", y)):
        if error := trace.get(f"error_{along}"):
            at, below, above = (
                np.array(part, dtype=float) for part in (centre, error["arrayminus"], error["array"])
            )
            found |= {"lower": at - below, "upper": at + above}
    return found
