"""The rules that a click sets on the recovery page."""

from playwright.sync_api import expect

from tests.support import settle, type_in


def test_an_option_sets_the_sliders_and_pins_outlive_a_reload(page):
    page.goto("/per-recruit?current_f=0.2")
    settle(page)
    page.click("text=How soon, and at what cost?")
    expect(page.locator("#options")).to_be_visible()
    settle(page)
    expect(page.locator("#box-current_f")).to_have_value("0.2")
    for measure in ("A reserve", "Less fishing"):
        page.click(f"#options tr:has-text('{measure}')")
        settle(page)
        page.dblclick("#pin-rule")
        settle(page)
    expect(page.locator("#finding")).to_contain_text(f"F cut to {page.input_value('#box-proposed-f')},")
    expect(page.locator("#box-proposed-reserve")).to_have_value("0")
    page.reload()
    settle(page)
    expect(page.locator("#pins .unpin")).to_have_count(2)
    page.locator("#pins .unpin").first.click()
    expect(page.locator("#pins")).to_contain_text("1: F cut to")
    type_in(page, "proposed.reserve", 1)
    expect(page.locator("#error-proposed-reserve")).to_contain_text("nowhere to fish")


def test_an_assessed_sex_changer_goes_on_to_a_size_limit_and_its_recovery(page):
    page.goto("/assess?preset=sex-changer")
    expect(page.locator("#figure-status .main-svg").first).to_be_visible()
    page.get_by_text("Try a size limit").click()
    expect(page.locator("#finding")).to_contain_text("A limit of 72 cm")
    expect(page.locator('input[name="m"]')).to_be_hidden()
    page.get_by_text("How soon, and at what cost?").click()
    expect(page.locator("#finding")).to_contain_text("With a size limit of 72 cm, males are back")
