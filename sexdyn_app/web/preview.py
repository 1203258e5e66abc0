"""The dialog that shows how a file was read, and lets the user change it."""

import json
from collections.abc import Mapping
from typing import Any, get_args

import dash_mantine_components as dmc
from dash import ALL, Input, Output, State, callback, ctx, dcc, html, no_update

from sexdyn_app.store import datasets
from sexdyn_app.web import controls, data_box
from sexdyn_app.web.access import visitor
from sexdyn_app.web.parts import button, dialog, table
from sexdyn_core import Dataset, InputError, text
from sexdyn_core.data import ROLES, Reading, Sheet, distinct, find_roles, interpret, to_reading
from sexdyn_core.data.dataset import LengthUnit, WeightUnit
from sexdyn_core.data.filters import RANGE
from sexdyn_core.data.headers import is_number

# Mantine cannot tell an empty value from none.
UNSET = "-"
MOST_CODES = 16
ENDS = ("from", "to")
MOST_COLUMNS = 60
NO_FISH = (
    "No column was recognised as fish. Under “Columns”, say which hold the sex, the length, the age, or the counts of "
    "each sex. A table of covariates belongs on the page of cohort growth."
)
SEX_CODES = {"F": "Female", "M": "Male", "U": "Unsexed", "I": "Immature", "T": "Transitional"}
MATURITY_CODES = {name: name.title() for name in ("immature", "mature", "transitional", "unknown")}
NOTATION = {
    "length_unit": ("Length unit", {unit: unit for unit in get_args(LengthUnit)}),
    "weight_unit": ("Weight unit", {unit: unit for unit in get_args(WeightUnit)}),
    "decimal": ("Decimal mark", {".": "Point", ",": "Comma"}),
    "date_order": ("Dates", {"dmy": "Day first", "mdy": "Month first"}),
    "encoding": (
        "Encoding",
        {
            "utf-8": "UTF-8",
            "cp1252": "Western",
            "cp1250": "Central European",
            "cp1257": "Baltic",
            "cp1251": "Cyrillic",
            "cp1253": "Greek",
            "cp1254": "Turkish",
            "mac_roman": "Old Mac",
        },
    ),
}


def dialogs() -> list[Any]:
    paste = [
        dmc.Textarea(
            id="pasted",
            label="Cells copied from a spreadsheet, with their column names",
            minRows=10,
            maxRows=10,
            autosize=True,
        ),
        button("Use these cells", "use-pasted", "filled", mt="sm"),
    ]
    reading = [
        html.Div(id="preview-body"),
        html.Div(
            [
                button("Done", "close-preview", "filled"),
                button("Save these data to the library", "save-data"),
            ],
            className="actions end",
        ),
    ]
    return [
        # The upload being looked at; the columns being filtered that have no values yet; the inputs as drawn.
        dcc.Store(id="previewed"),
        dcc.Store(id="preview-drawn"),
        dialog("preview", "How the file was read", reading, 1150),
        dialog("paste", "Paste a table", paste, "lg"),
    ]


class Form:
    """The dialog's inputs, with a record of the value that each was drawn with."""

    def __init__(self) -> None:
        self.drawn: dict[str, Any] = {}
        self.answers: list[Any] = []

    def _id(self, option: str, key: str, value: Any) -> dict[str, str]:
        # Headers are users' text, so an id holds them as hexadecimal.
        id = {"reading": option, "key": key.encode().hex()}
        self.drawn[json.dumps(id, sort_keys=True)] = value
        return id

    def choice(
        self,
        option: str,
        key: str,
        name: str,
        options: Mapping[str, str],
        value: str | None,
        unset: str,
        **props: Any,
    ) -> Any:
        id, offered = self._id(option, key, value or UNSET), {UNSET: unset, **options}
        offered.setdefault(value or UNSET, value or "")
        return controls.select(id, name, offered, value=value or UNSET, **props)

    def answer(self, label: str, options: Mapping[str, Any]) -> Any:
        """A button that adds these options to the reading."""
        id = {"answer": json.dumps(options).encode().hex(), "place": len(self.answers)}
        self.answers.append(id)
        return dmc.Button(label, id=id, variant="default", size="compact-sm")

    def ends(self, header: str, kept: list[str]) -> list[Any]:
        """Two boxes for a range."""
        found = next(filter(None, map(RANGE.fullmatch, kept)), None)
        return [
            dmc.TextInput(
                id=self._id(end, header, value or ""),
                label=label,
                value=value or "",
                placeholder="any",
                debounce=True,
                size="xs",
                w=max(90, 7 * len(label)),
            )
            for end, label, value in zip(
                ENDS, (f"{header} from", "to"), found.groups() if found else ("", ""), strict=True
            )
        ]

    def values(self, header: str, options: list[str], kept: list[str]) -> Any:
        offered = [
            {"value": f"={value}", "label": value or "(empty)"} for value in dict.fromkeys([*kept, *options])
        ]
        chosen = [f"={value}" for value in kept]
        return dmc.MultiSelect(
            id=self._id("where", header, chosen),
            label=f"Keep rows where {header} is",
            data=offered,
            value=chosen,
            searchable=True,
            size="xs",
            placeholder="Choose values",
            miw=230,
            limit=200,
        )


@callback(
    Output("preview-body", "children"),
    Output("preview-drawn", "data"),
    Input("previewed", "data"),
    prevent_initial_call=True,
)
def draw(previewed: dict[str, Any]) -> tuple[Any, Any]:
    form, sheet, data, error = Form(), None, None, None
    try:
        upload = datasets.get(str(previewed["id"]))
    except InputError as gone:
        return html.P(gone.message, className="problem"), {}
    try:
        sheet = upload.sheet()
        data = interpret(sheet, upload.reading)
    except InputError as refusal:
        error = refusal
    reading = upload.reading
    body = [html.P(error.message, className="problem", role="alert")] if error else []
    if upload.is_mere_table and previewed["slot"] == "data":
        body.append(html.P(NO_FISH, className="problem", role="alert"))
    if data:
        body.append(html.P(f"{upload.name}. {data_box.totals(data)}.", className="totals", role="status"))
        body += _questions(form, data, reading)
    sheets = sheet.sheets if sheet else error.choices if error and error.setting == "sheet" else ()
    found = {"length_unit": data.length_unit, "weight_unit": data.weight_unit} if data else {}
    fields = [
        form.choice(
            name,
            "",
            label,
            options,
            getattr(reading, name),
            f"{found[name]}, from the file"
            if found.get(name)
            else "Not stated"
            if "unit" in name
            else "From the file",
            label=label,
        )
        for name, (label, options) in NOTATION.items()
    ]
    if len(sheets) > 1:
        names = {name: name for name in sheets}
        fields.insert(
            0,
            form.choice("sheet", "", "Sheet", names, sheet.sheet if sheet else None, "Choose", label="Sheet"),
        )
    if sheet:
        roles = _roles(sheet, reading)
        body += _codes(form, sheet, reading, roles, error)
        body += [html.H3("Columns"), _columns(form, sheet, roles), html.H3("Filters")]
        body.append(_filters(form, sheet, reading, previewed.get("filter")))
    body += [html.H3("Units and notation"), html.Div(fields, className="fields")]
    if data:
        if data.left_out:
            rows = [[out.reason, f"{out.rows:,}", text.listed(out.first_rows)] for out in data.left_out]
            body.append(table("Rows left out", ["Reason", "Rows", "The first of them"], rows))
        body.append(html.Ul([html.Li(note) for note in data.notes], className="notes"))
    return body, form.drawn


def _questions(form: Form, data: Dataset, reading: Reading) -> list[Any]:
    """Each doubt with its answers, the other warnings, and the columns that play no part."""
    body = [
        html.Div(
            [
                html.P(doubt.words),
                html.Div([form.answer(a.label, a.options) for a in doubt.every_answer], className="actions"),
            ],
            className="doubt",
        )
        for doubt in data.doubts
    ]
    asked = {doubt.words for doubt in data.doubts}
    if others := [html.Li(warning) for warning in data.warnings if warning not in asked]:
        body.append(html.Ul(others, className="doubt"))
    if data.unused:
        body.append(html.P(f"Not used: {text.listed(data.unused, most=30)}.", className="unused"))
    if reading.answers:
        again = form.answer("Ask me again", {"answers": None})
        body.append(
            html.P(
                [f"You have answered {text.counted(len(reading.answers), 'question')}. ", again],
                className="unused",
            )
        )
    return body


def _roles(sheet: Sheet, reading: Reading) -> dict[str, str]:
    try:
        return find_roles(sheet, reading)
    except InputError:
        return {role: header for role, header in reading.columns.items() if header in sheet.cells}


def _columns(form: Form, sheet: Sheet, roles: Mapping[str, str]) -> Any:
    role_of = {header: role for role, header in roles.items()}
    headers = sorted(sheet.cells.columns, key=lambda header: header not in role_of)[:MOST_COLUMNS]
    pickers = [
        form.choice("role", h, f"Role of {h}", ROLES, role_of.get(h), "Not used", w=150) for h in headers
    ]
    first = sheet.cells[headers].head(5).astype(object).fillna("")
    rows = [html.Tr([html.Td(str(cell)[:40]) for cell in row]) for row in first.to_numpy()]
    grid = html.Table(
        [
            html.Thead(html.Tr([html.Th(h) for h in headers])),
            html.Tbody([html.Tr([html.Td(p) for p in pickers]), *rows]),
        ]
    )
    return html.Div(
        grid, className="scroller cells", tabIndex="0", role="group", **{"aria-label": "The first rows"}
    )


def _codes(
    form: Form, sheet: Sheet, reading: Reading, roles: Mapping[str, str], error: InputError | None
) -> list[Any]:
    body = []
    for role, meanings in (("sex", SEX_CODES), ("maturity", MATURITY_CODES)):
        option = f"{role}_codes"
        given, asked = getattr(reading, option), error is not None and error.setting == option
        codes = (
            [code for code in distinct(sheet, roles[role], MOST_CODES + 1) if code] if role in roles else []
        )
        if 0 < len(codes) <= MOST_CODES:
            unset = "Choose" if asked else "As recognised"
            fields = [
                form.choice(option, c, f"Meaning of {role} code {c}", meanings, given.get(c), unset, label=c)
                for c in codes
            ]
            summary = html.Summary(f"{role.title()} codes: {text.listed(codes)}")
            body.append(
                html.Details([summary, html.Div(fields, className="fields")], open=asked or bool(given))
            )
    return body


def _filters(form: Form, sheet: Sheet, reading: Reading, adding: str | None) -> Any:
    filters = {**({adding: []} if adding else {}), **reading.where}
    offered = {header: distinct(sheet, header, 2000) if header in sheet.cells else [] for header in filters}
    fields = []
    for header, kept in filters.items():
        fields.append(form.values(header, offered[header], kept))
        if 2 * sum(map(is_number, offered[header])) > len(offered[header]):
            fields += form.ends(header, kept)
    others = {header: header for header in sheet.cells.columns if header not in filters}
    picker = form.choice(
        "filter",
        "",
        "Filter by a column",
        others,
        None,
        "Choose a column",
        label="Filter by a column",
        searchable=True,
    )
    return html.Div([*fields, picker], className="fields")


@callback(
    Output("previewed", "data"),
    Input({"reading": ALL, "key": ALL}, "value"),
    Input({"answer": ALL, "place": ALL}, "n_clicks"),
    State("previewed", "data"),
    State("preview-drawn", "data"),
    prevent_initial_call=True,
)
def change(
    values: list[Any], clicks: list[int | None], previewed: dict[str, Any], drawn: dict[str, Any]
) -> Any:
    changes = [
        (id["reading"], bytes.fromhex(id["key"]).decode(), None if value == UNSET else value)
        for id, value in zip((entry["id"] for entry in ctx.inputs_list[0]), values, strict=True)
        if drawn.get(json.dumps(id, sort_keys=True), value) != value
    ]
    changes += [
        ("answer", "", json.loads(bytes.fromhex(entry["id"]["answer"])))
        for entry, count in zip(ctx.inputs_list[1], clicks, strict=True)
        if count
    ]
    if not changes:
        return no_update
    try:
        upload, adding = datasets.get(str(previewed["id"])), None
        options = upload.reading.model_dump()
        for option, key, value in changes:
            if option == "filter":
                adding = value
            else:
                options = _changed(upload, options, option, key, value)
        upload = datasets.add(upload.content(), upload.name, to_reading(options), visitor().name)
    except InputError:
        return dict(previewed)
    is_readable = bool(upload.holds) and not (upload.is_mere_table and previewed["slot"] == "data")
    return {"slot": previewed["slot"], "id": upload.id, "filter": adding, "readable": is_readable}


def with_answer(options: dict[str, Any], answer: Mapping[str, Any]) -> dict[str, Any]:
    return options | {
        name: options[name] | new if isinstance(new, dict) and isinstance(options.get(name), dict) else new
        for name, new in answer.items()
    }


def _changed(
    upload: datasets.Upload, options: dict[str, Any], option: str, key: str, value: Any
) -> dict[str, Any]:
    if option == "answer":
        return with_answer(options, value)
    if option in ENDS:
        kept = options["where"].get(key, [])
        found = next(filter(None, map(RANGE.fullmatch, kept)), None)
        ends = dict(zip(ENDS, found.groups("") if found else ("", ""), strict=True)) | {
            option: (value or "").strip()
        }
        kept = [item for item in kept if not RANGE.fullmatch(item)] + ["..".join(ends.values())] * any(
            ends.values()
        )
        option, value = "where", [f"={item}" for item in kept]
    if option == "sheet":
        # The other answers were about the old sheet's columns.
        return {**options, "sheet": value, "columns": {}, "where": {}, "answers": {}}
    if option == "role":
        freed = {role: "" for role, header in _roles(upload.sheet(), upload.reading).items() if header == key}
        return {**options, "columns": options["columns"] | freed | ({value: key} if value else {})}
    if option in ("where", "sex_codes", "maturity_codes"):
        value = [item[1:] for item in value] if option == "where" else value
        return {**options, option: {k: v for k, v in (options[option] | {key: value}).items() if v}}
    return {**options, option: value}
