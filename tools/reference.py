"""`make reference` writes the settings, result names and check keys into the manual, from the code."""

import re
from pathlib import Path

from sexdyn_app import tables
from sexdyn_app.analyses import ANALYSES
from sexdyn_app.web.page import PAGES
from sexdyn_app.web.server import create_app
from sexdyn_core.settings import Spec, specs
from tools import check_keys

ROOT = Path(__file__).parent.parent
REFERENCE, SETTINGS = ROOT / "docs/reference.md", ROOT / "tests/app/public_settings.txt"
SETTINGS_PAGE = ROOT / "docs/settings.md"


def _code(names: list[str] | tuple[str, ...], between: str = " ") -> str:
    return between.join(f"`{name}`" for name in names)


def _table(head: list[str], rows: list[list[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [head, ["---"] * len(head), *rows])


def analyses() -> str:
    create_app()
    rows = [
        [
            f"`{analysis.name}`",
            f"`{analysis.module_name}`",
            _code([f"/{page.name}" for page in PAGES.values() if page.analysis is analysis], ", "),
            f"[{analysis.title}](methods/{analysis.name}.md). {analysis.bring}",
        ]
        for analysis in ANALYSES.values()
    ]
    return _table(["Command", "Module", "Pages", "Does"], rows)


def result_names() -> str:
    rows = [
        [
            f"`{f'{analysis.name} {names.when}'.strip()}`",
            f"{_code(names.estimates)} {names.note}".strip(),
            " ".join(f"`{table}` ({', '.join(columns)})" for table, columns in names.tables.items()),
        ]
        for analysis in ANALYSES.values()
        for names in analysis.core.RESULT_NAMES
    ]
    return _table(["Analysis", "Estimates", "Tables (columns)"], rows)


def keys() -> str:
    rows = [[f"[{name}](warnings.md#{name})", _code(own)] for name, own in check_keys.by_section().items()]
    return _table(["Section", "Keys"], rows)


def _setting(name: str, spec: Spec, default: object) -> list[str]:
    words = [f"**{spec.label}**{f' ({spec.unit})' * bool(spec.unit)}.", spec.help]
    words += [f"From {spec.limits[0]:g} to {spec.limits[1]:g}."] if spec.limits else []
    words += [f"`{option}`: {label}." for option, label in spec.options.items()]
    shown = tables.setting_text(default)
    # A list in one piece could not wrap, and would squeeze the meanings.
    return [
        f"`{name}`",
        _code(shown.split(","), ", ") if shown else "empty",
        " ".join(words).replace("|", "\\|"),
    ]


def every_setting() -> str:
    parts = []
    for name, analysis in ANALYSES.items():
        defaults, presets = analysis.settings().flat(), analysis.settings.presets
        rows = [
            _setting(setting, spec, defaults[setting]) for setting, spec in specs(analysis.settings).items()
        ]
        parts += [f"## {name}", f"[{analysis.title}](methods/{name}.md){'' if rows else ' has no settings'}."]
        parts += [_table(["Setting", "Default", "Meaning"], rows)] if rows else []
        listed = [[f"`{key}`", f"**{preset.label}.** {preset.help}"] for key, preset in presets.items()]
        parts += [_table(["Preset", "Is"], listed)] if listed else []
    return "\n\n".join(parts)


def filled(page: Path) -> str:
    parts = {
        "analyses": analyses,
        "result names": result_names,
        "check keys": keys,
        "settings": every_setting,
    }
    return re.sub(
        r"(<!-- make reference: (.*?) -->\n).*?(<!-- end -->)",
        lambda found: f"{found[1]}\n{parts[found[2]]()}\n\n{found[3]}",
        page.read_text(encoding="utf-8"),
        flags=re.S,
    )


def settings() -> set[str]:
    """Every preset, setting and choice that a link or a script may hold."""
    found = set()
    for name, analysis in ANALYSES.items():
        found |= {f"{name} preset={preset}" for preset in analysis.settings.presets}
        for setting, spec in specs(analysis.settings).items():
            found |= {f"{name} {setting}={option}" for option in spec.options} or {f"{name} {setting}"}
    return found


if __name__ == "__main__":
    for page in (REFERENCE, SETTINGS_PAGE):
        page.write_text(filled(page), encoding="utf-8")
    # Lines are only ever added, so that a test notices a name that has gone.
    SETTINGS.write_text(
        "".join(f"{line}\n" for line in sorted({*SETTINGS.read_text().splitlines(), *settings()}))
    )
