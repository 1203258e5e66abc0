"""The manual's examples, run as written."""

import re
import shlex

import pytest

from sexdyn_app import tables
from sexdyn_core.at_length_fit import examples as hake
from sexdyn_core.change_in_ratio import examples as lumpfish
from sexdyn_core.growth import examples as gag
from tests.support import ROOT, command

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
# The cluster's examples need a scheduler, and run with the tests that start one.
BLOCKS = [
    pytest.param(kind, code, id=f"{page.stem}-{number}")
    for page in PAGES
    if page.name != "cluster.md"
    for number, (kind, code) in enumerate(
        re.findall(r"```(console|python)\n(.*?)```", page.read_text(), re.S)
    )
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    made = {
        "survey.csv": lumpfish.example("trend").source,
        "lengths.csv": hake.example().source,
        "aged.csv": gag.simulate(3000, gonads=0.5),
    }
    for name, table in made.items():
        (folder / name).write_bytes(tables.to_csv(table))
    return folder


@pytest.mark.parametrize(("kind", "code"), BLOCKS)
def test_examples(kind, code, folder, monkeypatch, capsys):
    monkeypatch.chdir(folder)
    if kind == "python":
        exec(code, {})
        assert capsys.readouterr().out
    else:
        for program, *words in map(shlex.split, code.splitlines()):
            assert program == "sexdyn"
            assert command(*words).stdout


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        assert (target := page.parent / file if file else page).exists()
        assert not anchor or re.search(f"^#+ {anchor.replace('-', '.')}$", target.read_text(), re.I | re.M)
