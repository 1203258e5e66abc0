"""The questions that sexdyn answers, and which of them a file can."""

from typing import Any

import dash
from dash import dcc, html

from sexdyn_app.analyses import ANALYSES, Analysis
from sexdyn_app.config import address
from sexdyn_app.store import datasets
from sexdyn_app.web import data_box, library, preview
from sexdyn_app.web.access import visitor
from sexdyn_app.web.parts import plain_page
from sexdyn_core import InputError, text

dash.register_page(__name__, path="/", title="sexdyn")


def question(analysis: Analysis, upload: datasets.Upload | None) -> Any:
    query, verdict, tone = ({}, analysis.bring, "")
    if upload and analysis.needs:
        lacks = analysis.lacks(upload.holds)
        if not lacks:
            query, verdict, tone = {"data": upload.id}, "✓ Your file can answer this.", "can"
            verdict += "".join(
                f" Add: {label.lower()}." for slot, label in analysis.files.items() if slot != "data"
            )
        else:
            verdict = f"Your file lacks {text.listed(lacks)}."
    words = [html.H2(analysis.question), html.P(verdict), html.Strong(f"{analysis.title} →")]
    return dcc.Link(words, href=address(analysis.name, query), className=f"card question {tone}")


def layout(data: str = "", **query: str) -> Any:
    upload, summary, problem = None, "", ""
    try:
        upload = datasets.get(str(data)) if data else datasets.latest(visitor().name)
        summary = f"{upload.title or upload.name}: {data_box.summary(upload)}" if upload else ""
    except InputError as error:
        upload, problem = None, error.message
    lead = (
        "Pick a question: each page opens on a worked example. Or start from your file, and see which "
        "it can answer."
    )
    return plain_page(
        "home",
        [
            html.H1("What the sex of a fish can tell you"),
            html.P(lead, className="lead"),
            data_box.for_home(upload, summary, problem),
            html.Div([question(analysis, upload) for analysis in ANALYSES.values()], className="questions"),
            library.naming_dialog(),
            *preview.dialogs(),
        ],
        upload=upload and upload.id,
    )
