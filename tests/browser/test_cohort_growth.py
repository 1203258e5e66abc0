from playwright.sync_api import expect

from tests.support import exported, pick, settle, traces, type_in, upload

# Any setting keeps the example's own fit from starting.
PAGE = "/cohort-growth?seed=0"


def test_perch_and_its_temperatures_unedited_to_a_finished_fit(page, public_data):
    page.goto(PAGE)
    expect(page.locator("#source")).to_contain_text("simulated")
    upload(page, public_data / "perch/FBabbo_2007to2020_gear64aug.csv")
    expect(page.locator("#note-birthday")).to_contain_text("Suggested")
    type_in(page, "birthday", "05-01")
    upload(page, public_data / "perch/gam_predicted_temps.csv", index=1)
    expect(page.locator("#error-covariates")).to_contain_text("Filter by “area”")
    page.locator("#check-covariates button").click()
    pick(page, "Filter by a column", "area")
    page.get_by_placeholder("Choose values").click()
    page.get_by_role("option", name="FB", exact=True).click()
    expect(page.locator(".totals")).to_contain_text("48 rows")
    page.get_by_role("button", name="Done").click()
    expect(page.locator("#finding")).to_contain_text("3,752 fish")
    expect(page.locator("#housekeeping")).to_contain_text("1,600 fish that lived beyond")
    expect(page.locator('input[name="birthday"]')).to_have_value("05-01")

    page.click("#start")
    expect(page.locator("#finding")).to_contain_text("temp higher by one standard deviation", timeout=240_000)
    settle(page)
    expect(page.locator("#finding")).to_contain_text("associations")
    expect(page.locator("#tables")).to_contain_text("weight exponent (α): temp")
    expect(page.locator("#finding")).to_contain_text("30% of the aged fish are left out")
    assert page.text_content("#diagnostics").count("FAILED") == 1
    assert len(traces(page, "effects-growth")[0]["x"]) == 1
    report = exported(page, "Report (HTML)").read_text("utf-8")
    assert ("Matthias" in report, "gam_predicted_temps.csv, where area is FB" in report) == (True, True)


def test_a_refusal_keeps_both_files_and_is_mended_by_unticking(page):
    page.goto(PAGE)
    settle(page)
    with page.expect_download() as download:
        page.click("#template-data")
    upload(page, "fish.csv", download.value.path().read_text("utf-8-sig"))
    expect(page.locator('input[aria-label="Covariates over time"]')).to_have_value("None")
    rows = [f"{year};{year % 5};{32 + 9 * (year % 5)};{year % 3}" for year in range(1990, 2014)]
    upload(page, "lake.csv", "\n".join(["Year;Temp, C;Temp. F;Level", *rows]), index=1)
    expect(page.locator("#error-use")).to_contain_text("“Temp, C” and “Temp. F” are collinear")
    page.locator("#control-use").get_by_label("Temp. F").uncheck()
    expect(page.locator("#finding")).to_contain_text("line up with Temp, C and Level")
    page.reload()
    expect(page.locator("#control-use").get_by_label("Temp, C")).to_be_checked()
    pick(page, "Covariates over time", "None")
    expect(page.locator("#finding")).to_contain_text("no covariates")
    expect(page.locator("#source")).to_contain_text("fish.csv")
