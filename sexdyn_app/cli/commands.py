"""The commands: one for each analysis, made from its settings, and a few of their own.

Each imports what it needs only when it runs, so that no command waits for another's libraries.
"""

import os
import sys
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Context, Exit, Option, Typer
from typer.core import TyperCommand

from sexdyn_app.analyses import ANALYSES
from sexdyn_app.cli import options
from sexdyn_core import InputError, __version__

app = Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)


def _version(wanted: bool) -> None:
    if wanted:
        print(f"sexdyn {__version__}")
        raise Exit


@app.callback()
def about(
    version: Annotated[bool, Option("--version", callback=_version, help="Print the version.")] = False,
) -> None:
    """What the sex of a fish says about growth, mortality and safe fishing."""


@app.command()
def serve(
    host: Annotated[str | None, Option(help="The address to listen on. Default: this machine only.")] = None,
    port: Annotated[int | None, Option(min=0, max=65535, help="Default: 8050.")] = None,
) -> None:
    """Serve the dashboard."""
    from sexdyn_app.web.server import serve

    os.environ.update(
        {
            f"SEXDYN_{name}": str(value)
            for name, value in (("HOST", host), ("PORT", port))
            if value is not None
        }
    )
    serve()


@app.command()
def backup(file: Path) -> None:
    """Write all of the data folder to one new file. The server may keep running."""
    from sexdyn_app.cli import output
    from sexdyn_app.store.backup import back_up

    made = back_up(file)
    print(f"Backed up {_counts(made.entries, made.files)} to {output.printable(str(file))}.")
    for part in made.damaged:
        print(f"Damaged or missing, and so left out: {output.printable(part)}.", file=sys.stderr)
    if made.damaged:
        raise Exit(1)


@app.command()
def restore(file: Path) -> None:
    """Fill an empty data folder from a backup."""
    from sexdyn_app.cli import output
    from sexdyn_app.config import config
    from sexdyn_app.store.backup import restore

    found = restore(file)
    print(f"Restored {_counts(found.entries, found.files)} to {output.printable(str(config().data_dir))}.")


def _counts(entries: int, files: int) -> str:
    from sexdyn_core import text

    return f"{text.counted(entries, 'saved entry', 'saved entries')} and {text.counted(files, 'file')}"


@app.command("read")
def read_file(
    context: Context,
    files: Annotated[list[Path], Argument(help="A file, or the tables of one DATRAS survey.")],
    json: options.Json = False,
    column: options.Columns = None,
    sex_codes: options.SexCodes = None,
    maturity_codes: options.MaturityCodes = None,
    where: options.Where = None,
    length_unit: options.LengthUnit = None,
    weight_unit: options.WeightUnit = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
    encoding: options.Encoding = None,
    answer: options.Answers = None,
) -> None:
    """Say what was understood in a file, and what was left out."""
    from sexdyn_app.cli import output
    from sexdyn_core import read

    data = read(files, **options.reading(context.params))
    if json:
        output.as_json(data.to_dict())
    else:
        output.dataset(data)


@app.command()
def stock(
    context: Context,
    files: Annotated[list[Path], Argument(help="A file, or the tables of one survey or assessment.")],
    sets: Annotated[
        list[str] | None,
        Option(
            "--set",
            metavar="NAME=VALUE",
            help="A value of the stock, as m=0.2, or of one analysis, as growth:model=biphasic.",
        ),
    ] = None,
    json: options.Json = False,
    out: Annotated[
        Path | None,
        Option(metavar="FOLDER", help="Write the report, as HTML and as Word, and its figures here."),
    ] = None,
    title: options.Title = None,
    species: options.Species = None,
    sections: options.Sections = None,
    figure_width: options.FigureWidth = None,
    dpi: options.Dpi = None,
    grey: options.Grey = False,
    column: options.Columns = None,
    sex_codes: options.SexCodes = None,
    maturity_codes: options.MaturityCodes = None,
    where: options.Where = None,
    length_unit: options.LengthUnit = None,
    weight_unit: options.WeightUnit = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
    encoding: options.Encoding = None,
    answer: options.Answers = None,
) -> None:
    """Run every analysis that a file can answer, for one report."""
    from sexdyn_app import exports
    from sexdyn_app.cli import inputs, output
    from sexdyn_app.figures.paper import Print
    from sexdyn_app.reports.shape import Shape
    from sexdyn_app.running import agreement, everything

    look, shape = Print.of(width=figure_width, dpi=dpi, grey=grey), Shape.of(title, species, sections)
    data = inputs.of_stock(files, options.reading(context.params))
    if out:
        _make_folder(out)
    with output.progress_bar() as progress:
        answers = everything.of_file(data, dict(options.pairs(sets, "--set")), progress)
    if out:
        exports.write_stock(answers, out, look, shape)
    both = agreement.of(answers.results)
    if json:
        output.as_json(
            {
                "results": {name: found.to_dict() for name, found in answers.results.items()},
                "not_run": answers.not_run,
                "lengths_and_ages": both and {"agree": both.agree, "finding": both.words},
            }
        )
    else:
        output.findings(answers.results, answers.not_run, both.words if both else "")
        output.questions(data)


def analyse(
    context: Context,
    files: Annotated[
        list[Path] | None, Argument(help="Without one, the built-in example.", show_default=False)
    ] = None,
    preset: Annotated[str | None, Option(metavar="NAME", help="Start from a preset.")] = None,
    settings: Annotated[Path | None, Option(metavar="FILE.toml", help="Read settings from a file.")] = None,
    sets: options.Sets = None,
    json: options.Json = False,
    verbose: Annotated[
        bool, Option("--verbose", help="Also print the passed checks, and every warning.")
    ] = False,
    out: Annotated[
        Path | None, Option(metavar="FOLDER", help="Write the report, workbook and figures here.")
    ] = None,
    by: Annotated[
        list[str] | None,
        Option(
            metavar="HEADER",
            help="Also run it for each level of this column, or for bands such as Depth:50,100. A second is crossed.",
        ),
    ] = None,
    title: options.Title = None,
    species: options.Species = None,
    sections: options.Sections = None,
    figure_width: options.FigureWidth = None,
    dpi: options.Dpi = None,
    grey: options.Grey = False,
    column: options.Columns = None,
    sex_codes: options.SexCodes = None,
    maturity_codes: options.MaturityCodes = None,
    where: options.Where = None,
    length_unit: options.LengthUnit = None,
    weight_unit: options.WeightUnit = None,
    sheet: options.Sheet = None,
    decimal: options.Decimal = None,
    date_order: options.DateOrder = None,
    encoding: options.Encoding = None,
    answer: options.Answers = None,
) -> None:
    from sexdyn_app import settings_file
    from sexdyn_app.cli import inputs, output
    from sexdyn_app.figures.paper import Print
    from sexdyn_app.reports.shape import Shape
    from sexdyn_app.running import asking
    from sexdyn_core.data.subsets import CROSSED

    analysis = ANALYSES[str(context.info_name)]
    values = {}
    if settings:
        values = settings_file.parse(options.file_content(settings, settings_file.MOST_BYTES), settings.name)
    in_file = values.pop("preset", None)
    chosen = analysis.settings.build(
        values | dict(options.pairs(sets, "--set")), preset or (in_file and str(in_file))
    )
    look, shape = Print.of(width=figure_width, dpi=dpi, grey=grey), Shape.of(title, species, sections)
    data = inputs.data(analysis, files or [], options.reading(context.params))
    if out:
        _make_folder(out)
    with output.progress_bar() as progress:
        result = (
            asking.by_group(analysis, chosen, data, CROSSED.join(by), progress)
            if by
            else analysis.run(chosen, data, progress)
        )
    if out:
        from sexdyn_app.exports import write_folder

        write_folder(result, out, look, shape)
    if json:
        output.as_json(result.to_dict())
    else:
        output.result(result, verbose)
        output.questions(data)


def _make_folder(folder: Path) -> None:
    """Before the analysis, so that a long fit is not lost to a mistyped folder."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"The folder “{folder}” cannot be made: {error.strerror}.") from None


class AnalysisCommand(TyperCommand):
    """Lists the settings in its help, in the groups that the page has."""

    def format_epilog(self, context: Any, formatter: Any) -> None:
        from sexdyn_app import tables
        from sexdyn_core.settings import specs

        settings = ANALYSES[str(self.name)].settings
        defaults, unlisted = settings().flat(), dict(specs(settings))

        def row(name: str) -> tuple[str, str]:
            spec = unlisted.pop(name)
            label = f"{spec.label} ({spec.unit})" if spec.unit else spec.label
            stop = "" if label.endswith("?") else "."
            choices = f" Choose from {', '.join(spec.options)}." if spec.options else ""
            return (f"{name}={tables.setting_text(defaults[name])}", f"{label}{stop} {spec.help}{choices}")

        groups: dict[str, list[tuple[str, str]]] = {}
        for section in settings.sections:
            groups.setdefault(section.title or "Main settings", []).extend(map(row, section.names))
        groups["Other settings"] = [row(name) for name in list(unlisted)]
        for title, rows in groups.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)
        if settings.presets:
            with formatter.section("Presets"):
                formatter.write_dl([(name, f"{p.label}. {p.help}") for name, p in settings.presets.items()])


for _analysis in ANALYSES.values():
    app.command(
        _analysis.name, cls=AnalysisCommand, help=_analysis.question, short_help=f"{_analysis.title}."
    )(analyse)
