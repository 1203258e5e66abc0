"""A control for each kind of setting: its components, and their state for the settings in force."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import dash_mantine_components as dmc
from dash import html

from sexdyn_app import tables
from sexdyn_app.web.page import Page, Tweak, View
from sexdyn_core.result import FITTED, FROM_THE_FISH
from sexdyn_core.settings import Section, Spec, applies, escaped, specs, split_multiple

# A component's id, and the properties to give it.
Update = tuple[Any, dict[str, Any]]
NUMERIC = ("number", "integer", "multiple")
MULTIPLES = {"fmax": "× Fmax", "k": "× k"}
MULTIPLE_SLIDERS = {"k": (0.25, 4, 0.01)}


def element(kind: str, name: str) -> str:
    return f"{kind}-{name.replace('.', '-')}"


def part(name: str, which: str) -> dict[str, str]:
    """The id of an input that the page's script listens to."""
    return {"control": name, "part": which}


def section(page: Page, index: int) -> Any:
    declared, known = page.sections[index], specs(page.analysis.settings)
    rows = [_row((row,) if isinstance(row, str) else row, known) for row in declared.rows]
    if declared.folded:
        summary = html.Summary([declared.title, html.Span(id=f"set-{index}", className="count")])
        return html.Details([summary, *rows], id=f"section-{index}", className="section")
    heading = [html.H2(declared.title)] if declared.title else []
    return html.Div([*heading, *rows], id=f"section-{index}", className="section")


def _row(names: Sequence[str], known: Mapping[str, Spec]) -> Any:
    shared = len(names) > 1 and len({known[name].help for name in names}) == 1
    controls = html.Div([_control(name, known[name], not shared) for name in names], className="pair")
    help = [html.P(known[names[0]].help, className="help")] if shared else []
    return html.Div([controls, *help], className="row")


def _control(name: str, spec: Spec, with_help: bool) -> Any:
    badge = html.Span(id=element("note", name), className="badge")
    if spec.kind == "switch":
        parts = [dmc.Switch(id={"switch": name}, label=spec.label, size="xs", checked=False), badge]
    else:
        unit = html.Span(id=element("unit", name), className="unit")
        target = {"htmlFor": element("box", name)} if spec.kind in (*NUMERIC, "numbers", "text") else {}
        parts = [
            html.Label([f"{spec.label} ", unit, badge], **target),
            html.Div(_inputs(name, spec), className="inputs"),
        ]
    if with_help:
        parts.append(html.P(spec.help, className="help"))
    sex = name.partition(".")[0] if name.startswith(("female.", "male.")) else ""
    return html.Div(
        [*parts, error_line(name)],
        id=element("control", name),
        className=f"control {sex}",
        **{"data-name": name},
    )


def error_line(name: str) -> Any:
    return html.P("", id=element("error", name), className="error", role="alert")


def _inputs(name: str, spec: Spec) -> list[Any]:
    named = {"aria-label": spec.label}
    if spec.kind in ("choices", "names"):
        return [dmc.CheckboxGroup(_ticks(spec.options), id=part(name, "choice"), value=[], **named)]
    if spec.kind == "choice":
        short = len(spec.options) <= 3 and sum(map(len, spec.options.values())) <= 45
        if short:
            return [
                dmc.SegmentedControl(
                    id=part(name, "choice"), data=choices(spec.options), size="xs", fullWidth=True, **named
                )
            ]
        return [select(part(name, "choice"), spec.label, spec.options)]
    inputs = [
        dmc.TextInput(
            id=element("box", name),
            name=name,
            value="",
            size="xs",
            autoComplete="off",
            className=f"box {spec.kind}",
        )
    ]
    if spec.slider:
        low, high, step = spec.slider
        slider = dmc.Slider(
            id=part(name, "slider"),
            min=low,
            max=high,
            step=step,
            value=low,
            updatemode="drag",
            size="sm",
            thumbSize=14,
            thumbLabel=spec.label,
            label=None,
        )
        inputs.insert(0, slider)
    if spec.multiple_of:
        units = {"rate": spec.unit, spec.multiple_of: MULTIPLES[spec.multiple_of]}
        unit = dmc.SegmentedControl(
            id=part(name, "unit"), data=choices(units), size="xs", **{"aria-label": f"Unit of {spec.label}"}
        )
        inputs.append(unit)
    return inputs


def choices(options: Mapping[str, str]) -> list[dict[str, str]]:
    return [{"value": value, "label": label} for value, label in options.items()]


def select(id: Any, name: str, options: Mapping[str, str], **props: Any) -> Any:
    props = {"allowDeselect": False, "size": "xs", "aria-label": name, **props}
    return dmc.Select(id=id, data=choices(options), comboboxProps={"keepMounted": False}, **props)


def _ticks(options: Mapping[str, str]) -> Any:
    return html.Div(
        [dmc.Checkbox(label=label, value=value, size="xs") for value, label in options.items()],
        className="ticks",
    )


def states(
    page: Page, view: View, tweaks: Mapping[str, Tweak], shown_in: Mapping[str, str]
) -> Iterator[Update]:
    """The properties of every control. The page's script applies only those that changed.

    `shown_in` has the units that the user chose for the boxes. They change no value.
    """
    known, values, result = specs(page.analysis.settings), view.values, view.result
    found = result.tables if result else {}
    suggested = (
        {row.setting: (row.value, row.reason) for row in found["suggestions"].itertuples()}
        if "suggestions" in found
        else {}
    )
    suggested |= {name: tweak.suggested for name, tweak in tweaks.items() if tweak.suggested}
    units = view.units
    # What the user typed stays as typed, above all when it is refused; but a finished fit moves the sliders.
    typed = {} if view.run and view.run.state == "done" else view.job.values

    fitted = {
        *view.job.analysis.fitted_in(view.job.query),
        *(page.adopts(result) if result and view.run else ()),
    }

    def hidden(name: str) -> bool:
        return tweaks.get(name, Tweak()).hidden or not applies(known[name], values)

    for index, declared in enumerate(page.sections):
        yield from _section_state(
            index, declared, [name for name in declared.names if not hidden(name)], view
        )
    for name in page.names:
        spec, tweak = known[name], tweaks.get(name, Tweak())
        yield element("control", name), {"hidden": hidden(name)}
        guess, reason = suggested.get(name, (None, ""))
        badge, reason = tweak.badge or _badge(reason, name in fitted)
        yield (
            element("note", name),
            {"children": badge, "title": reason, "className": f"badge {badge.lower()}"},
        )
        yield element("error", name), {"children": error_for(name, view)}
        if view.settings is None and name not in typed:
            continue
        if spec.kind in NUMERIC:
            unit = tables.in_units(spec.unit, units)
            yield element("unit", name), {"children": f"({unit})" if unit and not spec.multiple_of else ""}
            value = guess if values[name] is None else values[name]
            as_typed = None if tweak.writes else typed.get(name)
            if tweak.overridden_by and view.error is None:
                value = as_typed = None
            yield from _number_state(name, spec, tweak, value, as_typed, shown_in.get(name))
        elif spec.kind == "numbers":
            yield element("unit", name), {"children": f"({spec.unit})" if spec.unit else ""}
            listed = ", ".join(map(tables.setting_text, values[name]))
            yield (
                element("box", name),
                {"value": typed.get(name, listed) if view.settings is None else listed},
            )
        elif view.settings is None:
            continue
        elif spec.kind == "switch":
            yield {"switch": name}, {"checked": bool(values[name])}
        elif spec.kind == "text":
            yield element("box", name), {"value": typed.get(name, values[name] or "")}
        elif spec.kind == "names":
            offered = {escaped(header): label for header, label in (tweak.options or {}).items()}
            ticked = [escaped(header) for header in tweak.ticked or values[name] or ()]
            yield part(name, "choice"), {"value": ticked, "children": _ticks(offered)}
        elif spec.kind == "choices":
            ticks = {} if tweak.options is None else {"children": _ticks(tweak.options)}
            yield part(name, "choice"), {"value": values[name] or [], **ticks}
        else:
            yield (
                part(name, "choice"),
                {"value": values[name], "data": choices(tweak.options or spec.options)},
            )


def error_for(name: str, view: View) -> str:
    return view.error.message if view.error and view.error.setting == name else ""


def _badge(reason: str, is_fitted: bool) -> tuple[str, str]:
    """Where a value came from, unless it was typed or is a default."""
    if is_fitted:
        return "Fitted", "From the last fit. The size ratio does not take it as known."
    return "Fitted" if reason in (FITTED, FROM_THE_FISH) else "Suggested" if reason else "", reason


def _section_state(index: int, declared: Section, shown: Sequence[str], view: View) -> Iterator[Update]:
    at_fault = declared.folded and view.error is not None and view.error.setting in declared.names
    typed = sum(name in view.job.query for name in shown)
    is_opened = at_fault or (declared.unfolds_when_set and typed)
    yield f"section-{index}", {"hidden": not shown, **({"open": True} if is_opened else {})}
    if declared.folded:
        yield f"set-{index}", {"children": f" · {typed} set" if typed else ""}


def _number_state(
    name: str, spec: Spec, tweak: Tweak, value: Any, typed: str | None, unit: str | None
) -> Iterator[Update]:
    try:
        held = value if typed is None else typed
        number, relative = (
            split_multiple(held, spec.multiple_of) if spec.multiple_of else (float(held), False)
        )
    except (TypeError, ValueError):
        yield element("box", name), {"value": typed or ""}
        return
    low, high = spec.limits or (-1e300, 1e300)
    is_in_range, as_typed = low <= number <= high, None if relative else typed
    if unit and (unit == spec.multiple_of) != relative and tweak.base:
        number, relative, as_typed = (
            number * tweak.base if relative else number / tweak.base,
            not relative,
            None,
        )
        number = float(f"{number:.4g}")
    yield (
        element("box", name),
        {"value": as_typed or (f"{number:.10g}" if abs(number) >= 1e5 else f"{number:.5g}")},
    )
    if spec.multiple_of:
        chosen = spec.multiple_of if relative else "rate"
        yield part(name, "unit"), {"value": chosen, "disabled": not tweak.base}
    if spec.slider and is_in_range:
        start, end, step = (
            (relative and MULTIPLE_SLIDERS.get(spec.multiple_of)) or tweak.slider or spec.slider
        )
        yield (
            part(name, "slider"),
            {"min": min(start, number), "max": max(end, number), "step": step, "value": number},
        )
