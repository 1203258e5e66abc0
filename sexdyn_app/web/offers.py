"""The overview's questions: those that it asks of the user, and those that the file can answer."""

import json
from typing import Any, get_args

from dash import dcc, html

from sexdyn_app import questions
from sexdyn_app.analyses import ANALYSES, OF_A_FILE
from sexdyn_app.config import address
from sexdyn_app.running import stock
from sexdyn_app.running.stock import Stock
from sexdyn_app.store import datasets
from sexdyn_app.web import menu
from sexdyn_app.web.page import View
from sexdyn_app.web.parts import button, download
from sexdyn_core import Dataset
from sexdyn_core.data.dataset import LengthUnit
from sexdyn_core.sex_change import evidence

CHANGES = {
    "female-first": "Yes, female first",
    "male-first": "Yes, male first",
    "none": "No, the sexes are separate",
}

SAMPLES = {
    "catch": "Yes",
    "survey": "No, a survey or with releases",
    "chosen": "No, chosen to span the sizes",
}


def asked(view: View) -> list[Any]:
    """A missing unit and each of the reader's doubts, with a button for each answer."""
    if not isinstance(data := view.data, Dataset):
        return []
    doubts = [
        (doubt.words, [(answer.label, answer.options) for answer in doubt.every_answer])
        for doubt in data.doubts
    ]
    if data.has("length") and data.length_unit is None:
        doubts.insert(
            0,
            (
                "In what unit are the lengths?",
                [(unit, {"length_unit": unit}) for unit in get_args(LengthUnit)],
            ),
        )
    return [
        html.Div(
            [
                html.P(words),
                *(button(label, "answer", value=json.dumps(options)) for label, options in answers),
            ],
            className="doubt actions",
        )
        for words, answers in doubts
    ] + sex_change(view, "stock:sex_change")


def sex_change(view: View, key: str = "sex_change") -> list[Any]:
    """Asks whether the fish change sex, until the stock has the answer under `key` in the address."""
    if not isinstance(data := view.data, Dataset) or not questions.is_in_doubt(data, view.job.query.get(key)):
        return []
    words = (
        f"Do these fish change sex? {evidence(data).reason} The file cannot settle it, so go by the species."
    )
    answers = (button(label, "set", value=json.dumps({key: name})) for name, label in CHANGES.items())
    return [html.Div([html.P(words), *answers], className="doubt actions", id="asks-sex-change")]


def before_status(view: View) -> list[Any]:
    """One question at a time: whether the fish change sex, and then whether they are a catch."""
    if (first := sex_change(view)) or view.data is None or "sample" in view.job.query:
        return first
    answers = (button(label, "set", value=json.dumps({"sample": name})) for name, label in SAMPLES.items())
    return [html.Div([html.P("Are these fish a catch, as it came?"), *answers], className="doubt actions")]


def offered(view: View) -> list[Any]:
    if (data := view.data) is None:
        return [
            html.P("This is a simulated survey.", className="lead"),
            button("Use it as my stock", "example-stock", "filled"),
        ]
    found, holds, cards, others = Stock.of("overview", view.job.query), datasets.columns_held(data), [], []
    for name in OF_A_FILE:
        analysis = ANALYSES[name]
        has_covariates = "covariates" in found.pages.get(name, {})
        if why := questions.obstacle(name, data, holds, found.shared.get("sex_change"), has_covariates):
            others.append(html.Li([html.Strong(f"{analysis.title}. "), why], **{"data-analysis": name}))
        else:
            words = [html.Strong(f"{analysis.title} →"), html.Span(analysis.question)]
            cards.append(dcc.Link(words, href=menu.link(found, name), className="card question can"))
    query = {"data": found.data, **stock.carried(view.job.query)}
    report = download(
        "Report of all these (HTML)",
        address("download/overview/stock-report.html", query),
        className="link-button filled",
    )
    return [
        *([html.H2("Your file can answer"), *cards, report] if cards else []),
        *([html.H2("It cannot answer"), html.Ul(others, id="cannot")] if others else []),
    ]
