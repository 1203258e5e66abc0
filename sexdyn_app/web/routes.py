"""The routes beside Dash's own. Those that start with an underscore serve the page's script alone."""

import io
import json
from contextlib import nullcontext
from importlib import resources
from typing import Any, TypeVar

import numpy as np
from flask import Blueprint, Response, abort, current_app, request, send_file
from pydantic import BaseModel, ValidationError
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge
from werkzeug.utils import secure_filename

from sexdyn_app import log, settings_file, tables
from sexdyn_app.figures import captions
from sexdyn_app.store import database, datasets
from sexdyn_app.web import menu, turns
from sexdyn_app.web.access import visitor
from sexdyn_app.web.answer import Ask, answer
from sexdyn_app.web.page import PAGES, Page
from sexdyn_app.web.preview import with_answer
from sexdyn_core import InputError, Result
from sexdyn_core.assessment.files import from_content
from sexdyn_core.data import MAX_BYTES, Reading, to_reading
from sexdyn_core.data.archive import together
from sexdyn_core.data.loading import are_one_survey
from sexdyn_core.overview import examples

Body = TypeVar("Body", bound=BaseModel)
routes = Blueprint("sexdyn", __name__)
TOO_LARGE = f"The file is over the limit of {MAX_BYTES >> 20} MB. Remove unused columns or rows, or zip it."


def reply(content: Any, status: int = 200) -> Response:
    def plain(value: Any) -> Any:
        return value.item() if isinstance(value, np.generic) else value.to_plotly_json()

    body = json.dumps(content, default=plain, allow_nan=False)
    return Response(body, status, mimetype="application/json")


def attachment(content: bytes, name: str) -> Response:
    return send_file(
        io.BytesIO(content), as_attachment=True, download_name=secure_filename(name[-100:]).lstrip("-")
    )


def file_name(page: Page, result: Result, title: str | None, file: str) -> str:
    return "-".join(filter(None, [title or captions.file_stem(result), page.name * (not title), file]))


@routes.errorhandler(Exception)
def refuse(error: Exception) -> Response:
    if isinstance(error, database.StorageError):
        log.fault(error, path=request.path)
    if isinstance(error, InputError):
        return reply({"error": error.message}, 400)
    if isinstance(error, RequestEntityTooLarge):
        return reply({"error": _too_large(request.max_content_length or 0)}, 413)
    if isinstance(error, HTTPException):
        return reply({"error": error.description}, error.code or 400)
    log.fault(error, path=request.path)
    return reply({"error": "sexdyn met a fault of its own. The server's log has the details."}, 500)


def _too_large(limit: int) -> str:
    """Each route has its own limit, and only an upload's can be met by trimming a table."""
    if limit == current_app.config["MAX_CONTENT_LENGTH"]:
        return TOO_LARGE
    size = f"{limit >> 20} MB" if limit >> 20 else f"{limit // 1000} kB"
    return f"That is over the limit of {size}. Check that it is the right file or link."


def page_named(name: str) -> Page:
    return PAGES.get(name) or abort(404)


def parsed(model: type[Body]) -> Body:
    request.max_content_length = 100_000
    try:
        return model.model_validate_json(request.get_data())
    except ValidationError:
        abort(400)


@routes.post("/_answer/<name>")
def answer_page(name: str) -> Response:
    ask = parsed(Ask)
    with nullcontext() if ask.quick else turns.working():
        return reply(answer(page_named(name), ask, visitor()))


@routes.post("/_menu/<any(home, library):name>")
def links(name: str) -> Response:
    return reply({"props": list(menu.of_plain_page(name, parsed(Ask).query))})


@routes.post("/_upload")
def upload() -> Response:
    """A file that cannot be read is still a good request, so its refusal comes with status 200."""
    found: dict[str, Any] = {}
    files = {file.filename or "upload": file.read() for file in request.files.getlist("files")}
    try:
        if sum(map(len, files.values())) > MAX_BYTES:
            raise InputError(TOO_LARGE)
        for name in [name for name in files if name.lower().endswith(".toml")]:
            values = settings_file.parse(files.pop(name), name)
            found["settings"] = {name: tables.setting_text(value) for name, value in values.items()}
        stock = from_content(*together(files)) if len(files) > 1 else None
        if len(files) > 1 and not (stock or are_one_survey(files)):
            raise InputError(
                "Upload one file at a time. Only the files of an assessment or a DATRAS survey go together."
            )
        if files:
            content, name = together(files)
            found |= _stored(content, stock.name if stock else name)
    except InputError as error:
        if isinstance(error, database.StorageError):
            log.fault(error, path=request.path)
        found = {"error": error.message}
    return reply(found)


def _stored(content: bytes, name: str) -> dict[str, Any]:
    datasets.refuse_if_useless(content, name)
    kept = datasets.add(content, name, visitor=visitor().name)
    try:
        if not kept.holds:
            kept.dataset()
    except InputError as error:
        return {
            "id": kept.id,
            "error": f"{kept.name}: {error.message}",
            "asks": error.setting in Reading.model_fields,
        }
    return {"id": kept.id, "page": kept.first_page, "is_table": kept.is_mere_table}


@routes.post("/_example_stock")
def example_stock() -> Response:
    return reply(
        _stored(examples.simulate().to_csv(index=False, lineterminator="\n").encode(), f"{examples.NAME}.csv")
    )


class Answer(BaseModel):
    """Options to add to the reading of an upload."""

    id: str
    options: dict[str, Any]


@routes.post("/_reading")
def read_again() -> Response:
    given = parsed(Answer)
    kept = datasets.get(given.id)
    reading = to_reading(with_answer(kept.reading.model_dump(), given.options))
    return reply({"id": datasets.add(kept.content(), kept.name, reading, visitor().name).id})


@routes.get("/_plotly.js")
def plotly() -> Response:
    script = str(resources.files("plotly") / "package_data" / "plotly.min.js")
    return send_file(script, mimetype="text/javascript", max_age=365 * 86400)
