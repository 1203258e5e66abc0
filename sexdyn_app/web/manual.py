"""The manual, served under Help. Its equations become MathML, which browsers draw with no script."""

import posixpath
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from functools import cache
from pathlib import Path
from typing import Any

from flask import Blueprint, Response, request, send_file
from markupsafe import Markup

from sexdyn_app.analyses import ANALYSES
from sexdyn_app.config import address, bundled
from sexdyn_app.reports.web_page import templates
from sexdyn_core.result import Check

manual_routes = Blueprint("manual", __name__)
CONTENTS = {
    "Start": {"index": "Contents", "tutorial": "Tutorial", "tutorial-lengths": "From lengths alone"}
    | {
        "guides": "Guides",
        "files": "Your files",
        "stock-synthesis": "Stock Synthesis models",
        "warnings": "Warnings",
    },
    "Methods": {f"methods/{name}": analysis.title for name, analysis in ANALYSES.items()},
    "Look up": {"settings": "Settings", "reference": "Commands and names", "validation": "Validation"}
    | {"references": "References", "upgrading": "Upgrading", "server": "A lab's server"},
}
# In the page of warnings: a section's heading, or the key that an entry starts with.
_ENTRY = re.compile(r"^## (\S+)$|^- `([^`]+)`:", re.MULTILINE)


@cache
def _files() -> dict[str, Path]:
    """Only these are served, so no address can lead to another file."""
    home = bundled("docs")
    found = {file.relative_to(home).as_posix(): file for file in home.rglob("*") if file.is_file()}
    return {name.removesuffix(".md"): file for name, file in found.items()}


def slug(heading: str) -> str:
    """As GitHub makes them, so that one link serves there and here."""
    return re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-")


@cache
def _markdown() -> Any:
    from latex2mathml.converter import convert
    from markdown_it import MarkdownIt
    from mdit_py_plugins.anchors import anchors_plugin
    from mdit_py_plugins.dollarmath import dollarmath_plugin

    def typeset(latex: str, options: dict[str, Any]) -> str:
        return convert(latex, display="block" if options["display_mode"] else "inline")

    reader = MarkdownIt("commonmark").enable("table").use(anchors_plugin, max_level=4, slug_func=slug)
    return reader.use(dollarmath_plugin, allow_space=False, allow_labels=False, renderer=typeset)


@cache
def _html(name: str, home: str) -> str:
    """`home` is the address of the manual, to which every link is made to lead."""

    def linked(found: re.Match[str]) -> str:
        file, mark, anchor = found[2].partition("#")
        target = (
            posixpath.normpath(posixpath.join(posixpath.dirname(name), file)).removesuffix(".md")
            if file
            else name
        )
        return f'{found[1]}="{home}/{target}{mark}{anchor}"'

    html = _markdown().render(_files()[name].read_text(encoding="utf-8"))
    html = re.sub(r'\b(href|src)="(?!https?:)([^"]*)"', linked, html)
    # Whatever scrolls sideways must be within reach of the keyboard.
    html = re.sub('<(pre|table|div class="math block")>', r'<\1 tabindex="0">', html)
    if name != "warnings":
        return html
    anchors = (f"{section}.{key}" for section, key in entries())
    return re.sub(r"<li>(?=\s*(?:<p>)?<code>[^<]+</code>:)", lambda _: f'<li id="{next(anchors)}">', html)


@cache
def entries() -> list[tuple[str, str]]:
    """Each warning that the manual explains: its section and its key, in which * stands for any word."""
    section, found = "", []
    for heading, key in _ENTRY.findall(_files()["warnings"].read_text(encoding="utf-8")):
        section = heading or section
        found += [(section, key)] * bool(key)
    return found


@cache
def notes() -> list[str]:
    """The headings of the warnings that are no checks. Each is a quotation, in which … stands for any words."""
    return re.findall("^### (.*)$", _files()["warnings"].read_text(encoding="utf-8"), re.MULTILINE)


def explanation(analysis: str, warning: str, checks: Iterable[Check]) -> str:
    """The address of a warning's entry. It is empty for a note that says all itself."""
    for check in (check for check in checks if check.advice == warning):
        *owners, key = check.key.split(".")
        owners = ["file" if owner == "covariates" else owner for owner in owners]
        sections = [*reversed(owners), analysis, "shared"]
        matches = [own for own in entries() if fnmatchcase(key, own[1].rpartition(".")[2])]
        # The likeliest sections first; and within those, the key itself before a pattern.
        places = {section: sections.index(section) for section in sections}
        matches.sort(key=lambda own: (own[0] not in places, "*" in own[1], places.get(own[0], 0)))
        if matches:
            return f"{address('help/warnings')}#{'.'.join(matches[0])}"
    for heading in notes():
        if re.search(".*".join(re.escape(words.strip()) for words in heading.split("…")), warning):
            return f"{address('help/warnings')}#{slug(heading)}"
    return ""


@manual_routes.get("/help")
@manual_routes.get("/help/<path:name>")
def page(name: str = "index") -> Response | str | tuple[str, int]:
    if (file := _files().get(name)) is None:
        title = "The manual has no such page"
        return _shown(title, Markup("<h1>{}</h1><p>Choose one from the contents.</p>").format(title), ""), 404
    if file.suffix != ".md":
        return send_file(file, as_attachment=file.suffix != ".png")
    html = _html(name, address("help"))
    title, _, body = html.partition("</h1>")
    if "within" in request.args:
        return re.sub(' id="[^"]*"', "", body)
    return _shown(Markup(title).striptags(), Markup(html), name)


def _shown(title: str, body: Markup, name: str) -> str:
    named = {"title": title, "body": body, "contents": CONTENTS, "current": name}
    return templates.get_template("help.html").render(address=address, **named)
