"""The manual's examples, run as written."""

import re
import shlex
from xml.etree import ElementTree

import pytest
import yaml

from sexdyn_app import tables, verdicts
from sexdyn_app.analyses import ANALYSES
from sexdyn_app.web import manual
from sexdyn_core import __version__, mortality, per_recruit, read
from sexdyn_core.at_length_fit import examples as hake
from sexdyn_core.change_in_ratio import examples as lumpfish
from sexdyn_core.growth import examples as gag
from sexdyn_core.result import Check
from tests.support import ROOT, command
from tools import check_keys
from tools.examples import LANDINGS, SURVEY

PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
# The cluster's examples need a scheduler, and run with the tests that start one.
BLOCKS = [
    pytest.param(kind, code, id=f"{page.stem}-{number}")
    for page in PAGES
    if page.name not in ("cluster.md", "tutorial.md", "tutorial-lengths.md")
    for number, (kind, code) in enumerate(
        re.findall(r"```(console|python)\n(.*?)```", page.read_text(), re.S)
    )
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    made = {
        "counts.csv": lumpfish.example("trend").source,
        "lengths.csv": hake.example().source,
        "aged.csv": gag.simulate(3000, gonads=0.5),
    }
    for name, table in made.items():
        (folder / name).write_bytes(tables.to_csv(table))
    for file in (SURVEY, LANDINGS):
        (folder / file.name).write_bytes(file.read_bytes())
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
        target = page.parent / file if file else page
        assert target.exists()
        headings = re.findall("^#+ (.*)$", target.read_text(), re.M) if anchor else ()
        assert not anchor or anchor in map(manual.slug, headings)


@pytest.mark.parametrize(("page", "quotes"), [("tutorial", 5), ("tutorial-lengths", 2)])
def test_a_tutorial_gives_the_findings_that_it_quotes(page, quotes, folder, monkeypatch):
    monkeypatch.chdir(folder)
    text = (ROOT / f"docs/{page}.md").read_text()
    said = "".join(
        command(*shlex.split(words)).stdout for words in re.findall(r"```console\nsexdyn (.*)\n```", text)
    )
    assert [quoted in said for quoted in re.findall("^> (.*)", text, re.M)] == [True] * quotes
    assert all((folder / name).stat().st_size > 10_000 for name in re.findall(r"`(results/.*?)`", text))


@pytest.mark.parametrize("name", ANALYSES)
def test_each_method_page_has_the_same_parts(name):
    assert re.findall("^## (.*)", (ROOT / f"docs/methods/{name}.md").read_text(), re.M) == [
        "The question",
        "The data you need",
        "How to read the answer",
        "When not to trust it",
        "The equations",
        "References",
    ]


def test_every_check_in_the_code_is_explained_and_no_other():
    in_code = [(section, key) for section, keys in check_keys.by_section().items() for key in keys]
    assert sorted(manual.entries()) == sorted(in_code)


@pytest.mark.parametrize(
    ("analysis", "key", "entry"),
    [
        ("per-recruit", "m_known", "shared.m_known"),
        ("per-recruit", "growth.female.enough_fish", "growth.enough_fish"),
        ("growth", "file.two_length_columns", "file.two_*_columns"),
        ("assess", "file.retained", "assess.retained"),
        ("growth", "male.enough_hauls", "shared.enough_hauls"),
        ("assess", "converged", "shared.converged"),
    ],
)
def test_a_warning_links_to_its_own_entry(analysis, key, entry, client):
    assert manual.explanation(analysis, "Why.", [Check(key, "", False, "Why.")]) == f"/help/warnings#{entry}"
    assert re.search(
        rf'<li id="{re.escape(entry)}">\s*(<p>)?<code>{re.escape(entry.split(".")[1])}<',
        client.get("/help/warnings").text,
    )


@pytest.mark.parametrize("heading", manual.notes())
def test_a_note_that_the_manual_quotes_is_in_the_code_and_leads_there(heading, client):
    source = "".join(file.read_text() for file in (ROOT / "sexdyn_core").rglob("*.py"))
    joined = re.sub(r'"\n\s*f?"', "", source)
    assert all(words.strip() in joined for words in heading.split("…"))
    anchor = manual.explanation("per-recruit", heading.replace("…", "some words. "), []).partition("#")[2]
    assert f'<h3 id="{anchor}">{heading}<' in client.get("/help/warnings").text


def test_each_warning_of_the_tutorial_has_an_entry_of_its_own():
    fish = read(SURVEY)
    typed = per_recruit.Settings(m=0.2, size_limit=40, f_from_ages=True)
    for result, count in ((mortality.run(data=fish), 2), (per_recruit.run(typed, fish), 3)):
        links = {
            manual.explanation(result.analysis, doubt, result.checks) for doubt in verdicts.doubts(result)
        }
        assert len(verdicts.doubts(result)) == count
        assert [link.startswith("/help/warnings#") for link in links] == [True] * count


def test_the_tutorials_file_is_saved_and_not_shown(client):
    reply = client.get("/help/examples/survey.csv")
    assert reply.headers["Content-Disposition"] == "attachment; filename=survey.csv"
    assert reply.data == SURVEY.read_bytes()


def test_help_serves_every_page_with_its_equations_typeset_and_its_links_whole(client):
    links = set()
    for page in (ROOT / "docs").rglob("*.md"):
        html = client.get(f"/help/{page.relative_to(ROOT / 'docs').with_suffix('')}").text
        links |= set(re.findall(r'(?:href|src)="(/[^"#]*)', html))
        for equation in re.findall("<math.*?</math>", html, re.S):
            assert "\\" not in "".join(ElementTree.fromstring(equation).itertext()), (page.name, equation)
        assert "$$" not in re.sub("<code.*?</code>", "", html, flags=re.S)
    assert [link for link in links if client.get(link).status_code != 200] == []
    assert "<mfrac>" in client.get("/help/methods/assess?within=1").text
    assert (
        client.get("/help/../README.md").status_code == client.get("/help/%2e%2e/app.py").status_code == 404
    )


def test_the_citation_is_of_this_version():
    assert yaml.safe_load((ROOT / "CITATION.cff").read_text())["version"] == __version__
