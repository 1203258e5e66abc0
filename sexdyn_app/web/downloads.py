"""The route of every file that a page offers."""

from collections.abc import Mapping

from flask import Blueprint, Response, abort, request

from sexdyn_app import exports, figures, tables
from sexdyn_app.figures import paper
from sexdyn_app.running import exchange
from sexdyn_app.web import reporting
from sexdyn_app.web.answer import Ask, resolve
from sexdyn_app.web.page import Page
from sexdyn_app.web.routes import attachment, file_name, page_named, refuse
from sexdyn_core import InputError, Result
from sexdyn_core.data.subsets import CROSSED

download_routes = Blueprint("downloads", __name__)
download_routes.register_error_handler(Exception, refuse)
# Before the options of a figure in a download's address.
PRINT = "figure:"


@download_routes.route("/download/<page>/<file>", methods=["GET", "POST"])
def download(page: str, file: str) -> Response:
    # A second column to compare by is crossed with the first.
    by = CROSSED.join(request.args.getlist("by"))
    query = request.args.to_dict() | ({"by": by} if by else {})
    if file in reporting.FILES:
        return reporting.order(page_named(page), file, query)
    return abort(405) if request.method == "POST" else _download(page_named(page), file, query)


def _download(page: Page, file: str, query: dict[str, str]) -> Response:
    name = page.name
    if file.startswith("template-") and page.template:
        known = {name: value for name, value in query.items() if name in page.keeps}
        template = page.template(page.analysis.settings.build(known), file.removeprefix("template-"))
        if isinstance(template, Mapping):
            return attachment(exports.sheets(template), f"{name}-template.xlsx")
        return attachment(tables.to_csv(template), f"{name}-{file}.csv")
    options = {key.removeprefix(PRINT): query.pop(key) for key in list(query) if key.startswith(PRINT)}
    view, (stem, _, kind) = resolve(page, Ask(query=query)), file.rpartition(".")
    if view.result is None:
        raise view.error or InputError("There is no result to download yet.")
    title, note = (view.run.title, view.run.note) if view.run else (None, None)
    table = tables.every(view.result).get(file.removesuffix(".csv"))
    if file == "tables.xlsx":
        content = exports.workbook(view.result, title, note)
    elif file == "analysis.sexdyn":
        content = exchange.export(view.job, view.finished(), title, note)
    elif stem.startswith("figure-"):
        content = _figure(view.result, stem, kind, options)
    else:
        content = abort(404) if table is None else tables.to_csv(table)
    return attachment(content, file_name(page, view.result, title, file))


def _figure(result: Result, stem: str, kind: str, options: dict[str, str]) -> bytes:
    """One of a figure's files; or a zip of it in the chosen format, with its data and its caption."""
    figure = next((found for found in figures.of(result) if f"figure-{found['key']}" == stem), None) or abort(
        404
    )
    wanted = options.pop("format", "pdf") if kind == "zip" else kind
    formats = tuple(format for format in paper.FORMATS if format == wanted)
    named = exports.figure_files(figure, result, formats, paper.Print.of(**options))
    if kind == "zip" and formats:
        return exports.zipped({stem + ending: content for ending, content in named.items()})
    return named.get(f".{kind}") or abort(404)
