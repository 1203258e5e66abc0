"""What is declared of each analysis agrees with its settings, and reaches the help and the printed result."""

from typing import Literal, get_args, get_origin

import pytest
from typer.testing import CliRunner

from sexdyn_app.analyses import ANALYSES
from sexdyn_app.cli.commands import app
from sexdyn_core import per_recruit
from sexdyn_core.settings import specs
from tools import examples

EACH = pytest.mark.parametrize("analysis", ANALYSES.values(), ids=ANALYSES)


def printed(*words):
    done = CliRunner().invoke(app, list(map(str, words)))
    assert done.exit_code == 0, done.output
    return done.output


def literals(annotation):
    if get_origin(annotation) is Literal:
        return set(get_args(annotation))
    return {value for part in get_args(annotation) for value in literals(part)}


@EACH
def test_a_choice_is_typed_as_its_options(analysis):
    for name, spec in specs(analysis.settings).items():
        group, _, leaf = name.rpartition(".")
        owner = analysis.settings.model_fields[group].annotation if group else analysis.settings
        if spec.kind == "choice":
            assert literals(owner.model_fields[leaf].annotation) == set(spec.options), name


@EACH
def test_what_is_shared_is_a_setting(analysis):
    assert {*analysis.only_reads} <= analysis.shared.keys()
    assert {*analysis.shared, *analysis.with_fish} <= specs(analysis.settings).keys()
    assert analysis.name in analysis.menu


@EACH
def test_the_help_lists_each_setting_once(analysis):
    names = [
        line.split("=")[0].strip()
        for line in printed(analysis.name, "--help").splitlines()
        if line[2:3].isalpha()
    ]
    assert sorted(name for name in names if name in specs(analysis.settings)) == sorted(
        specs(analysis.settings)
    )


def test_the_help_has_the_pages_groups_with_the_main_one_first():
    help = printed("per-recruit", "--help")
    titles = ["Main settings", *(section.title for section in per_recruit.Settings.sections[1:])]
    places = [help.index(f"\n{title}:") for title in titles]
    assert places == sorted(places)
    assert places[0] < help.index("  size_limit=") < places[1]


def test_a_printed_result_leads_with_the_finding_and_the_failed_checks():
    result = per_recruit.run(data=examples.SURVEY)
    short, long = (printed("per-recruit", examples.SURVEY, *flag) for flag in ([], ["--verbose"]))
    failed = [f"✗ {check.advice}" for check in result.checks if not check.passed]
    lines = short.splitlines()
    assert failed
    assert [lines[0], *lines[2 : 2 + len(failed)]] == [result.finding, *failed]
    assert all(short.count(line[2:]) == 1 for line in failed)
    assert ("✓" in short, long.count("✓")) == (False, len(result.checks) - len(failed))
