"""The rules of a recovery that a click sets: the pinned ones, and the options."""

import json
from typing import Any

from dash import html

from sexdyn_app import options
from sexdyn_app.web import parts
from sexdyn_app.web.page import View
from sexdyn_core.recovery import Settings, rules
from sexdyn_core.recovery.settings import MOST_PINNED, Proposed


def _sets(values: dict[str, str | None]) -> dict[str, Any]:
    return {"data-action": "set", "data-value": json.dumps(values)}


def _trying(written: str) -> dict[str, Any]:
    """Every other part of the proposal is emptied."""
    given = dict(part.split("=") for part in written.split(";") if part)
    return _sets({f"proposed.{name}": given.get(name) for name in Proposed.model_fields})


def _proposed(view: View) -> str:
    return rules.as_text(view.result.settings_as(Settings).proposed) if view.result else ""


def pins(view: View) -> list[Any]:
    table = view.result.tables.get("pinned") if view.result else None
    pinned = [] if table is None else list(table.drop_duplicates("pin")[["rule", "proposed"]].to_numpy())
    written, chips = [own for _, own in pinned], []
    for place, (words, own) in enumerate(pinned):
        others = "|".join(written[:place] + written[place + 1 :])
        chips += [
            html.Button(f"{place + 1}: {words}", title="Set the sliders to this rule", **_trying(own)),
            html.Button(
                "×",
                className="unpin",
                **{"aria-label": f"Unpin {words}"},
                **_sets({"pinned": others or None}),
            ),
        ]
    now = _proposed(view)
    why_not = (
        "Move a slider to propose a rule."
        if not now
        else "This rule is pinned."
        if now in written
        else f"At most {MOST_PINNED} rules can be pinned."
        if len(written) == MOST_PINNED
        else ""
    )
    pin = html.Button(
        "Pin this rule",
        id="pin-rule",
        disabled=bool(why_not),
        title=why_not or "Keep it in the figure, to compare others with",
        **_sets({"pinned": "|".join([*written, now])}),
    )
    return [html.Div([pin, *chips], id="pins", className="presets")]


def option_cards(view: View) -> list[Any]:
    if view.result is None or "options" not in view.result.tables:
        return []
    (head, rows), now = options.shown(view.result), _proposed(view)

    def row(cells: list[str], written: str) -> Any:
        if not written:
            return html.Tr(list(map(html.Td, cells)), className="cannot")
        first = html.Td(html.Button(cells[0], className="as-link"))
        return html.Tr(
            [first, *map(html.Td, cells[1:])], className="tried" * (written == now), **_trying(written)
        )

    grid = html.Table(
        [
            html.Thead(html.Tr([html.Th(words, scope="col") for words in head])),
            html.Tbody(list(map(row, rows, view.result.tables["options"]["proposed"].fillna("")))),
        ]
    )
    title = html.H2([options.title(view.result), html.Small("Click a row to try it.")])
    return [
        html.Div(
            [title, html.Div(grid, className="scroller", tabIndex="0")], id="options", className="card wide"
        ),
        parts.table("If the fish answered otherwise", *options.what_if(view.result)),
    ]
