import pandas as pd
from playwright.sync_api import expect
from pytest import approx

from tests.support import click_menu, downloaded, drag, pick, settle, traces, type_in, upload


def test_dragging_redraws_the_curve_and_the_address_holds_it(page):
    page.goto("/")
    page.get_by_text("what sex ratio should I see").click()
    settle(page)
    before = traces(page, "ratio")[0]["y"]
    page.get_by_role("button", name="Pin this curve").click()
    asked = []
    page.on("request", lambda request: asked.append(request.post_data))
    drag(page, "Male L∞", 0.55, 0.9, 15, pause=0.05)
    settle(page)
    assert len({body for body in asked if '"quick":true' in (body or "")}) > 1, (
        "the curve must follow the drag"
    )
    after, pinned = traces(page, "ratio")
    assert after["y"] != before == pinned["y"]
    value = page.input_value('input[name="male.linf"]')
    assert page.url.endswith(f"?male.linf={value}")
    page.reload()
    settle(page)
    assert traces(page, "ratio")[0]["y"] == after["y"]


def test_presets_linking_units_and_downloads(page):
    page.goto("/at-length")
    page.get_by_role("button", name="Both L∞ cut").click()
    settle(page)
    assert traces(page, "ratio")[0]["y"][-1] is None
    page.get_by_role("button", name="Slow males that die sooner").click()
    settle(page)
    page.get_by_role("radiogroup").get_by_text("per year").click()
    expect(page.locator('input[name="f"]')).to_have_value("0.9549")
    page.get_by_role("switch", name="Link the sexes").check()
    settle(page)
    type_in(page, "male.linf", 90)
    expect(page.locator('input[name="female.linf"]')).to_have_value("90")
    page.get_by_role("button", name="Download the figure ratio").click()
    assert downloaded(page, "The figure alone").read_bytes().startswith(b"%PDF")
    page.keyboard.press("Escape")
    page.get_by_role("tab", name="Data").click()
    assert len(pd.read_csv(downloaded(page, "At length"))) == 130
    scope = {}
    exec(page.text_content("#python"), scope)
    assert scope["result"].finding == page.text_content("#finding")


def test_a_bad_value_is_named_beside_its_control_and_the_result_stays(page):
    page.goto("/at-length?male.k=fast&nonsense=1")
    settle(page)
    expect(page.locator("#problem")).to_contain_text("This link cannot be used")
    good = page.text_content("#finding")
    type_in(page, "male.k", -3)
    expect(page.locator("#error-male-k")).to_contain_text("from 0.001 to 3")
    assert page.text_content("#finding") == good != ""
    type_in(page, "male.k", 0.05)
    expect(page.locator("#problem")).to_be_hidden()
    assert page.text_content("#finding") != good


def test_lumpfish_upload_reads_2_06(page, public_data):
    page.goto("/change-in-ratio")
    upload(page, public_data / "lumpfish/survey.csv")
    expect(page.locator("#finding")).to_contain_text("3.8 times that in 1979")
    type_in(page, "first_year", 1985)
    expect(page.locator("#finding")).to_contain_text("2.1 times that in 1985")
    expect(page.locator("#source")).to_contain_text("survey.csv")


def test_wrong_files_leave_the_last_result(page, tmp_path):
    page.goto("/change-in-ratio")
    settle(page)
    template = downloaded(page, "Template").read_text("utf-8-sig")
    wrong = {
        "empty": "",
        "Row 3": "year,males,females\n2000,1,2\n2001,-4,2\n",
        "Too few years": "year,males,females\n2000,1,2\n2001,4,2\n",
        "no females": "year,sex\n2000,M\n2001,M\n2002,M\n",
    }
    for words, text in wrong.items():
        upload(page, "wrong.csv", text)
        expect(page.locator("#error-data")).to_contain_text(words)
        expect(page.locator("#finding")).to_contain_text("2.1")
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(60_000_000)
    page.set_input_files("input[type=file]", tmp_path / "large.csv")
    expect(page.locator("#error-data")).to_contain_text("over the limit of")
    upload(page, "template.csv", template)
    expect(page.locator("#finding")).to_contain_text("3.8")


def test_every_estimator_and_the_theory_tab(page):
    page.goto("/change-in-ratio")
    expected = {
        "After a step in mortality": "After 1985, female mortality",
        "Following cohorts": "Females survive",
        "Through the season": "Male Z is",
        "Before and after a harvest": "animals before the harvest",
    }
    for method, words in expected.items():
        pick(page, "Method", method)
        expect(page.locator("#finding")).to_contain_text(words)
    click_menu(page, "change-in-ratio-theory")
    expect(page.locator("#finding")).to_contain_text("0.550 females per male")


def test_switching_the_gag_model(page):
    page.goto("/per-recruit")
    expect(page.locator("#finding")).to_contain_text("0.0781")
    page.get_by_role("button", name="Von Bertalanffy").click()
    expect(page.locator("#finding")).to_contain_text("0.0874")
    page.locator("summary", has_text="Conventions").click()
    page.get_by_text("Published", exact=True).click()
    expect(page.locator("#finding")).to_contain_text("0.322")


def test_numeric_codes_are_asked_about_and_rows_can_be_filtered(page):
    rows = [
        f"{2000 + y}\t{code}\t{n + y * code}\t{area}"
        for y in range(4)
        for code, n in ((1, 40), (2, 50))
        for area in "AB"
    ]
    page.goto("/change-in-ratio")
    page.get_by_role("button", name="Paste").click()
    page.fill("#pasted", "\n".join(["Year\tSex\tCount\tArea", *rows]))
    page.get_by_role("button", name="Use these cells").click()
    pick(page, "Meaning of sex code 1", "Male")
    expect(page.locator("#preview-body .problem")).not_to_contain_text("“1”")
    pick(page, "Meaning of sex code 2", "Female")
    expect(page.locator(".totals")).to_contain_text("424 females, 332 males")
    pick(page, "Filter by a column", "Area")
    page.get_by_placeholder("Choose values").click()
    page.get_by_role("option", name="B", exact=True).click()
    expect(page.locator(".totals")).to_contain_text("212 females")
    pick(page, "Role of Count", "Not used")
    expect(page.locator(".totals")).to_contain_text("4 females, 4 males")
    page.get_by_role("button", name="Done").click()
    expect(page.locator("#source")).to_contain_text(
        "Pasted cells, where Area is B (8 of 16 rows left out): 4 females"
    )


def test_the_dome_downloads_and_the_shortcut_can_be_broken(page):
    page.goto("/single-sex")
    expect(page.locator("#finding")).to_contain_text("matches two sexes exactly")
    type_in(page, "sex_change.l50", 45)
    dome = pd.read_csv(downloaded(page, "Download the dome by length")).set_index("length")
    assert abs(dome["dome"][45] - 0.5) < 0.001
    assert len(pd.read_csv(downloaded(page, "Download the dome by age"))) == 50
    drag(page, "Male M", 0.2, 0.7, 5)
    expect(page.locator("#finding")).to_contain_text("shortcut fails")


def test_the_sketch_in_mid_drag_lies_where_plotly_then_draws_the_curves(page):
    page.goto("/per-recruit?current_f=0.2")
    settle(page)
    ends = """selector => [...document.querySelectorAll(selector)].map((path) => {
        const {left, right, top, bottom} = path.getBoundingClientRect();
        return [left, right, top, bottom];
    })"""
    page.evaluate(
        f"""document.querySelector("#figure-spr .plot").addEventListener(
            "sexdyn:sketched", () => (window.sketched = ({ends})("#figure-spr .sketch path")))"""
    )
    before = page.evaluate(ends, "#figure-spr .js-line")
    drag(page, "Size limit", 0.5, 0.7, 3, pause=0.1)
    settle(page)
    after = page.evaluate(ends, "#figure-spr .js-line")
    assert len(after) == 3
    assert after != before
    for curve in after:
        assert approx(curve, abs=1) in page.evaluate("sketched")
    expect(page.locator(".sketch")).to_have_count(0)


def test_a_click_on_a_sliders_track_is_not_lost(page):
    page.goto("/at-length")
    settle(page)
    drag(page, "Male L∞", 0.9, 0.9, 0)
    page.wait_for_url("**/at-length?male.linf=*")
