"""From the home page to an answer, with one upload each and no value typed twice."""

import io
import re
import zipfile

import docx
import pandas as pd
from PIL import Image
from playwright.sync_api import expect

from tests.support import CASES, arrive, downloaded, exported, go, pick, settle, traces, type_in


def test_lumpfish_counts_to_a_report(page, public_data):
    arrive(page, public_data / "lumpfish/survey.csv")
    expect(page.locator("#questions .question")).to_have_count(1)
    expect(page.locator("#cannot")).to_contain_text("Mortality by sex. It needs ages.")
    page.locator("#questions .question").click()
    expect(page.locator("#finding")).to_contain_text("3.8 times that in 1979")
    type_in(page, "first_year", 1985)
    go(page, "mortality")
    expect(page.locator("#aside")).to_have_text("This is the page's example. survey.csv lacks ages.")
    go(page, "change-in-ratio")
    expect(page.locator("#finding")).to_contain_text("2.1 times that in 1985 (95% interval 0.98 to 4.3")

    report = exported(page, "Report (HTML)").read_text()
    assert all(
        words in report for words in ("from 1985 to 1994", "Figure 1.", "Table 1.", "doi:10.1577/T04-125.1")
    )
    word = docx.Document(str(exported(page, "Report (Word)")))
    assert any("2.1 times that in 1985" in paragraph.text for paragraph in word.paragraphs)

    page.get_by_role("button", name="Download the figure ratio").click()
    for choice in ("PNG", "One column (85 mm)", "600 dpi", "Grey"):
        page.get_by_role("radio", name=choice, exact=True).check()
    with zipfile.ZipFile(downloaded(page, "With its data and caption")) as files:
        assert Image.open(io.BytesIO(files.read("figure-ratio.png"))).width == int(85 / 25.4 * 600)
        assert len(pd.read_csv(files.open("figure-ratio.csv")).query("series == 'Counted'")) == 10
        assert files.read("figure-ratio.txt").startswith(b"Sex ratio by year")


def test_black_sea_bass_to_a_size_limit(page, visit, server, public_data):
    arrive(page, public_data / "black-sea-bass/BSB.csv")
    expect(page.locator("#cannot li", has_text="these fish change sex")).to_have_count(2)
    page.get_by_role("button", name="mm", exact=True).click()
    expect(page.locator("#finding")).to_contain_text("527 mm long")
    go(page, "mortality")
    type_in(page, "m", 0.38)
    # Not waited for: the link must take along even what was typed just before it.
    page.fill('input[name="size_limit"]', "250")
    go(page, "per-recruit")
    expect(page.locator("#finding")).to_contain_text("At the present F of 0.86, males are at 20%")
    expect(page.locator("#finding")).to_contain_text("A limit of 313 mm")

    page.locator("#figure-map .nsewdrag").click(position={"x": 150, "y": 30})
    expect(page).to_have_url(re.compile(r"proposed\.size_limit=[34]\d\d"))
    expect(page.locator("#finding")).to_contain_text("The proposed rule, F 0.")
    # What the ages say of the present fishery stands.
    expect(page.locator("#finding")).to_contain_text("At the present F of 0.86, males are at 20%")
    expect(page.locator('input[name="proposed.f"]')).to_be_visible()
    page.click("#save")
    page.get_by_role("textbox", name="Name").fill("Sea bass")
    page.get_by_role("button", name="Save to the library").click()
    expect(page.locator("#stock-name")).to_have_text("BSB.csv · Saved as “Sea bass”")

    colleague = visit(server.url)
    colleague.goto(page.url)
    settle(colleague)
    go(colleague, "mortality")
    assert [colleague.input_value(f'input[name="{name}"]') for name in ("m", "size_limit")] == ["0.38", "250"]


def test_a_click_on_the_map_proposes_and_leaves_the_present_rule(page):
    page.goto("/per-recruit")
    settle(page)
    assert [len(traces(page, name)) for name in ("growth", "yield-by-model")] == [3, 3]
    page.locator("#figure-map .nsewdrag").click(position={"x": 150, "y": 30})
    expect(page.locator("#finding")).to_contain_text("The proposed rule, F 0.")
    type_in(page, "current_f", 0.3)
    page.locator("#figure-map .nsewdrag").click(position={"x": 60, "y": 60})
    settle(page)
    assert [page.input_value(f'input[name="{name}"]') for name in ("current_f", "size_limit")] == [
        "0.3",
        "560",
    ]


def test_lingcod_to_growth_compared_between_groups(page, public_data):
    arrive(page, public_data / "lingcod/bio_nwfsc_combo.csv")
    go(page, "growth")
    expect(page.locator("#start")).to_be_hidden()
    pick(page, "Compare by", "Year")
    expect(page.locator("#figure-groups")).to_be_visible(timeout=180_000)
    settle(page)
    assert len(traces(page, "group-curves")) >= 2 * 15
    assert (years := traces(page, "groups")[0]["x"]) == sorted(years)
    expect(page.locator("#figure-residuals")).to_have_count(0)
    page.get_by_role("tab", name="Diagnostics").click()
    expect(page.locator("#figure-residuals .main-svg").first).to_be_visible()


def test_the_example_stock_and_two_tabs(page, public_data):
    page.goto("/")
    page.get_by_role("button", name="Try an example stock").click()
    expect(page.locator("#stock-name")).to_have_text("Simulated survey.csv")
    # A link of the first release.
    page.goto(page.url.replace("overview", ""))
    page.wait_for_url("**/overview?data=*")
    settle(page)
    other = page.context.new_page()
    arrive(other, public_data / "lumpfish/survey.csv")
    go(page, "mortality")
    expect(page.locator("#stock-name")).to_have_text("Simulated survey.csv")
    area = page.locator("#figure-catch-curve .nsewdrag").bounding_box()
    page.mouse.move(area["x"] + 60, area["y"] + 100)
    page.mouse.down()
    page.mouse.move(area["x"] + area["width"] / 3, area["y"] + 100, steps=6)
    page.mouse.up()
    expect(page).to_have_url(re.compile(r"first_age=[5-9]"))
    page.get_by_text("Export", exact=True).click()
    page.get_by_text("Title and sections of reports…").click()
    page.get_by_label("Title", exact=True).fill("Our <survey>")
    page.get_by_label("Appendix").uncheck()
    page.get_by_role("button", name="Done").click()
    report = exported(page, "Report of the whole stock (HTML)").read_text()
    assert ("<h1>Our &lt;survey&gt;" in report, "Males grow to about" in report) == (True, True)
    assert ">Appendix<" not in report


def test_whether_the_fish_change_sex_is_asked_once(page):
    arrive(page, CASES / "primary-males.csv")
    question = page.locator("#asks-sex-change")
    expect(question).to_be_visible()
    go(page, "at-length-fit")
    expect(page.locator("#finding")).to_contain_text("may change sex")
    question.get_by_role("button", name="Yes, female first").click()
    expect(page.locator("#verdict")).to_contain_text("Unsupported")
    go(page, "growth")
    expect(page.locator("#finding")).to_contain_text("Fish change sex at 39")
    go(page, "overview")
    expect(page.locator("#cannot")).to_contain_text("these fish change sex")
    expect(question).to_have_count(0)
