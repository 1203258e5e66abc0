import inspect

import dash
import pytest
import typer

import sexdyn_core
from sexdyn_app.analyses import ANALYSES
from sexdyn_app.cli.commands import app
from tests import documented
from tools import reference

# These two take a while, so their own tests check their names.
SLOW = ("assess", "cohort-growth")


def test_commands_and_flags():
    commands = typer.main.get_command(app).commands
    assert set(commands) == documented.first_column("Other commands") | documented.first_column("Analyses")
    flags = {
        name: {flag for option in command.params for flag in option.opts if flag.startswith("--")}
        for name, command in commands.items()
    }
    assert all(flags[name] == documented.first_column("Flags") for name in ANALYSES)
    of_one_analysis = {"--preset", "--settings", "--by", "--verbose"}
    assert flags["stock"] == documented.first_column("Flags") - of_one_analysis
    assert flags["read"] == flags["stock"] - {
        "--set",
        "--out",
        "--title",
        "--species",
        "--sections",
        "--figure-width",
        "--dpi",
        "--grey",
    }
    assert flags["serve"] == {"--host", "--port"}


def test_python_names():
    modules = {analysis.module_name: analysis.core for analysis in ANALYSES.values()}
    assert set(sexdyn_core.__all__) == documented.first_column("Python")
    for name, module in modules.items():
        assert set(module.__all__) == {"Settings", "run", *["read"] * (name == "assessment")}
        assert list(inspect.signature(module.run).parameters)[:3] == ["settings", "data", "progress"]


def test_settings_their_choices_and_presets():
    """Links and scripts hold these, so a line of the list may be added but never removed."""
    assert reference.settings() == set(reference.SETTINGS.read_text().splitlines()), "see `make reference`"


def test_the_reference_is_what_the_code_says():
    for page in (reference.REFERENCE, reference.SETTINGS_PAGE):
        assert reference.filled(page) == page.read_text(), "run `make reference`"


def test_routes(client):
    pages = {page["path"] for page in dash.page_registry.values()} - {"/404"}
    own = {
        rule.rule
        for rule in client.application.url_map.iter_rules()
        if not rule.rule.startswith(("/_", "/assets", "/static", "/<path"))
    }
    assert pages | own == documented.first_column("Routes") | documented.column("Analyses", 2)


@pytest.mark.parametrize("key", sorted(documented.first_column("Result names") - set(SLOW)))
def test_result_names(key):
    name, *changes = key.split()
    values = dict(change.split("=") for change in changes) | (
        {"years": 30, "last_unfished": 20} if name == "evolve" else {}
    )
    documented.assert_result_names(ANALYSES[name].core.run(ANALYSES[name].settings.build(values)), key)
