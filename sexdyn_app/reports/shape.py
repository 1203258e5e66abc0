"""What the author of a report may choose."""

from collections.abc import Collection
from dataclasses import dataclass

from sexdyn_core import InputError, text

SECTIONS = {
    "summary": "Summary",
    "methods": "Data and methods",
    "results": "Results, with the main figures",
    "appendix": "Appendix of warnings, estimates and settings",
    "diagnostics": "All other figures, tables and checks",
    "theory": "Theory, such as the one-sex shortcut",
}
USUAL = ("summary", "methods", "results", "appendix")
LONGEST = 200


@dataclass(frozen=True)
class Shape:
    title: str = ""
    species: str = ""
    sections: Collection[str] = USUAL

    @classmethod
    def of(
        cls, title: str | None = None, species: str | None = None, sections: Collection[str] | None = None
    ) -> "Shape":
        """`sections` may be text, with commas between them."""
        if isinstance(sections, str):
            sections = [name.strip().lower() for name in sections.split(",") if name.strip()]
        sections = USUAL if sections is None else tuple(sections)
        if unknown := [name for name in sections if name not in SECTIONS]:
            raise InputError(
                f"A report has no section “{unknown[0][:40]}”. Choose from {text.listed(SECTIONS)}."
            )
        if not set(sections) - {"theory"}:
            raise InputError(f"Choose at least one of a report's sections: {text.listed(USUAL, 'or')}.")
        if max(len(title or ""), len(species or "")) > LONGEST:
            raise InputError(
                f"A report's title and species may have {LONGEST} characters each. Shorten them."
            )
        return cls((title or "").strip(), (species or "").strip(), sections)
