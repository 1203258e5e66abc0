"""A document as a Word file."""

import io
from typing import Any

import docx
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor

from sexdyn_app.figures import paper
from sexdyn_app.reports.blocks import Document, Finding, Heading, Items, Paragraph, Picture, Table

# In mm: the text, a table's letter in the widest font that may stand in, and a cell's margins.
WIDTH, LETTER, PADDING = 175, 2.1, 4.2
SHORT_TABLE = 12
INK = RGBColor(0x1F, 0x29, 0x33)


def _text(words: str) -> str:
    """Word's XML cannot hold control characters."""
    return "".join(
        letter if letter.isprintable() or letter in "\n\N{NO-BREAK SPACE}" else " " for letter in words
    )


def written(document: Document) -> bytes:
    file = docx.Document()
    file.core_properties.title, file.core_properties.author = _text(document.title)[:200], ""
    file.core_properties.comments = ""
    page = file.sections[0]
    page.page_width, page.page_height = Mm(210), Mm(297)
    page.top_margin = page.bottom_margin = Mm(20)
    page.left_margin = page.right_margin = Mm((210 - WIDTH) / 2)
    file.styles["Normal"].font.name, file.styles["Normal"].font.size = "Calibri", Pt(10.5)
    for name in ("Title", "Heading 1", "Heading 2", "Caption"):
        file.styles[name].font.color.rgb = INK
    file.styles["Caption"].font.bold = False
    file.add_heading(_text(document.title), 0)
    if document.species:
        file.add_paragraph().add_run(_text(document.species)).font.size = Pt(14)
    _number_pages(page)
    for block in document.blocks:
        match block:
            case Heading(text, level, starts_page):
                file.add_heading(_text(text), level).paragraph_format.page_break_before = starts_page
            case Paragraph(text, _, lead) if lead:
                _labelled(file, lead, text)
            case Paragraph(text, is_quiet):
                file.add_paragraph().add_run(_text(text)).italic = is_quiet
            case Finding(text, _, badge, of):
                _labelled(file, " · ".join(filter(None, (badge, of))) + "." * bool(badge or of), text)
            case Items(items, are_references):
                for item in items:
                    file.add_paragraph(_text(item), None if are_references else "List Bullet")
            case Picture(figure, caption, _, label):
                file.add_picture(
                    io.BytesIO(paper.files(figure, ("png",), paper.Print())["png"]), width=Mm(WIDTH)
                )
                file.paragraphs[-1].paragraph_format.keep_with_next = True
                _labelled(file, label, caption, "Caption").paragraph_format.keep_together = True
            case Table():
                _table(file, block)
    file.save(content := io.BytesIO())
    return content.getvalue()


def _number_pages(page: Any) -> None:
    footer = page.footer.paragraphs[0]
    footer.alignment = WD_ALIGN_PARAGRAPH.CENTER
    footer._p.append(OxmlElement("w:fldSimple", {qn("w:instr"): "PAGE"}))


def _labelled(file: Any, label: str, text: str, style: str | None = None) -> Any:
    paragraph = file.add_paragraph(style=style)
    paragraph.add_run(_text(label)).bold = True
    paragraph.add_run(f" {_text(text)}")
    return paragraph


def _table(file: Any, block: Table) -> None:
    _labelled(file, block.label, block.caption, "Caption").paragraph_format.keep_with_next = True
    table = file.add_table(0, len(block.head), "Light Shading")
    table.autofit = False
    # Rules above and below, and no shaded bands.
    look = table._tbl.tblPr.find(qn("w:tblLook"))
    look.set(qn("w:noHBand"), "1")
    look.set(qn("w:val"), "0620")
    for column, width in zip(
        table.columns, _widths(list(zip(block.head, *block.rows, strict=True))), strict=True
    ):
        column.width = Mm(width)
    for number, words in enumerate([block.head, *block.rows]):
        for cell, text in zip(table.add_row().cells, words, strict=True):
            run = cell.paragraphs[0].add_run(_text(text))
            run.font.size, run.bold = Pt(9), number == 0
            # A short table stays on one page.
            cell.paragraphs[0].paragraph_format.keep_with_next = number < len(block.rows) <= SHORT_TABLE
    for row in table.rows:
        row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
    # The heading is repeated on each page.
    table.rows[0]._tr.get_or_add_trPr().append(OxmlElement("w:tblHeader"))
    file.add_paragraph()


def _widths(columns: list[tuple[str, ...]]) -> list[float]:
    """In mm. Each has room for its longest word, and the rest goes to those with the most to say."""
    least = [
        LETTER * min(max(map(len, " ".join(cells).split()), default=0), 14) + PADDING for cells in columns
    ]
    wish = [
        max(LETTER * min(max(map(len, cells[1:] or cells)), 70) + PADDING - own, 1)
        for cells, own in zip(columns, least, strict=True)
    ]
    spare = max(WIDTH - sum(least), 0)
    return [
        own * min(WIDTH / sum(least), 1) + spare * more / sum(wish)
        for own, more in zip(least, wish, strict=True)
    ]
