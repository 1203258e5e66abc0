"""Results in a notebook or a script. `sexdyn_core` calls this for whatever must be drawn or written."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from html import escape
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import pandas as pd

from sexdyn_app import exports, figures, tables, verdicts
from sexdyn_app.figures import captions, paper
from sexdyn_app.figures.style import Figure
from sexdyn_app.reports import document, web_page
from sexdyn_app.reports.shape import Shape
from sexdyn_app.running.everything import Answers
from sexdyn_core import InputError, Result, text

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas


@dataclass(frozen=True, repr=False)
class Picture:
    """One figure of a result."""

    _figure: Figure
    caption: str

    def __repr__(self) -> str:
        return f"<Figure: {self._figure['title']}>"

    def _repr_html_(self) -> str:
        image = f'<img src="{web_page.image(self._figure)}" alt="{escape(self._figure["title"])}">'
        return f"<figure>{image}<figcaption><small>{_as_text(self.caption)}</small></figcaption></figure>"

    @property
    def data(self) -> pd.DataFrame:
        """The numbers that it draws."""
        return captions.data(self._figure)

    def save(self, path: str | PathLike[str], width: int = 175, dpi: int = 300, grey: bool = False) -> None:
        """As SVG, PDF or PNG, by the ending of `path`. `width` is in mm."""
        path, look = Path(path), paper.Print.of(width=width, dpi=dpi, grey=grey)
        (format,) = formats = tuple(own for own in paper.FORMATS if own == _ending(path, paper.FORMATS))
        exports.write(path.parent, {path.name: paper.files(self._figure, formats, look)[format]})

    def to_matplotlib(self, width: int = 175, grey: bool = False) -> "Canvas":
        """A Matplotlib figure, to change as you like."""
        with paper.drawing_of(self._figure, paper.Print.of(width=width, grey=grey)) as canvas:
            return canvas


def pictures(result: Result) -> dict[str, Picture]:
    return {figure["key"]: Picture(figure, captions.caption(figure, result)) for figure in figures.of(result)}


def as_html(result: Result) -> str:
    look = verdicts.look(result)
    rows = "".join(
        f"<tr><td>{_as_text(key['label'])}</td><td><b>{_as_text(key['value'])}</b> {_as_text(key['unit'])}</td>"
        f"<td>{_as_text(key['interval'])}</td></tr>"
        for key in (tables.shown_key(*entry) for entry in tables.key_numbers(result).items())
    )
    head = "<tr><th>Quantity</th><th>Estimate</th><th>95% interval</th></tr>"
    main = "".join(picture._repr_html_() for picture in list(pictures(result).values())[:1])
    finding = f"<p><b>{look.label if look else ''}</b> {_as_text(result.finding)}</p>"
    return f"<div>{finding}{f'<table>{head}{rows}</table>' * bool(rows)}{main}</div>"


def _as_text(words: str) -> str:
    """A notebook reads what stands between dollar signs as mathematics, unless each is in an element of its own."""
    return escape(words).replace("$", "<span>$</span>")


def write_report(
    results: Sequence[Result],
    path: str | PathLike[str],
    title: str,
    species: str,
    sections: Collection[str] | None,
) -> None:
    path, shape = Path(path), Shape.of(title, species, sections)
    kind = _ending(path, exports.REPORTS)
    if not results or not all(isinstance(result, Result) for result in results):
        raise InputError("A report needs a Result, or a list of them.")
    if len(by_name := {result.analysis: result for result in results}) < len(results):
        raise InputError("A report holds one result of each analysis. Write a report for each of the others.")
    if len(results) == 1:
        whole = document.of_result(results[0], shape)
    else:
        # Whoever passes a result wants it in the report.
        shape = Shape(shape.title, shape.species, (*shape.sections, "theory"))
        whole = document.of_stock(Answers(captions.subject(results[0])[0] or "Report", by_name, {}), shape)
    exports.write(path.parent, {path.name: exports.written(whole, kind)})


def _ending(path: Path, known: Collection[str]) -> str:
    if (ending := path.suffix.lower().removeprefix(".")) not in known:
        raise InputError(
            f"Give “{path.name}” one of the endings {text.listed((f'.{own}' for own in known), 'or')}."
        )
    return ending
