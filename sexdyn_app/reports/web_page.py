"""A document as one HTML file, which needs no script and no network."""

import base64

from jinja2 import Environment, PackageLoader

from sexdyn_app.figures import paper
from sexdyn_app.figures.style import Figure
from sexdyn_app.reports.blocks import Document

templates = Environment(loader=PackageLoader("sexdyn_app"), autoescape=True)


def image(figure: Figure) -> str:
    return (
        "data:image/svg+xml;base64,"
        + base64.b64encode(paper.files(figure, ("svg",), paper.Print())["svg"]).decode()
    )


def written(document: Document) -> bytes:
    blocks = [(type(block).__name__, block) for block in document.blocks]
    return (
        templates.get_template("report.html")
        .render(title=document.title, species=document.species, blocks=blocks, image=image)
        .encode(errors="replace")
    )
