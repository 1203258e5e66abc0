"""A report as a list of plain blocks, so that HTML and Word say the same."""

from collections.abc import Sequence
from dataclasses import dataclass

from sexdyn_app.figures.style import Figure


@dataclass(frozen=True)
class Heading:
    text: str
    level: int
    starts_page: bool = False


@dataclass(frozen=True)
class Paragraph:
    text: str
    is_quiet: bool = False
    # The bold words that open it.
    lead: str = ""


@dataclass(frozen=True)
class Finding:
    """`of` names the analysis, where there are several."""

    text: str
    verdict: str
    badge: str
    of: str = ""


@dataclass(frozen=True)
class Items:
    items: Sequence[str]
    are_references: bool = False


@dataclass(frozen=True)
class Picture:
    figure: Figure
    caption: str
    # The analysis that it is from, and its number once the report is whole.
    of: str
    label: str = ""


@dataclass(frozen=True)
class Table:
    caption: str
    head: list[str]
    rows: list[list[str]]
    label: str = ""


Block = Heading | Paragraph | Finding | Items | Picture | Table


@dataclass(frozen=True)
class Document:
    title: str
    blocks: list[Block]
    species: str = ""
