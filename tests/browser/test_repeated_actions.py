"""Clicks that come twice, and work that overlaps."""

import re

from playwright.sync_api import expect

from tests.support import CASES, pick, settle, type_in, upload


def test_a_double_click_saves_once_and_deletes_one(page):
    page.goto("/at-length")
    settle(page)
    for name in ("Twice a", "Twice b"):
        page.dblclick("#save", delay=40)
        page.get_by_role("textbox", name="Name").fill(name)
        page.get_by_role("button", name="Save to the library").dblclick(delay=120)
        expect(page.locator("#stock-name")).to_contain_text(name)
        expect(page.get_by_role("dialog")).to_have_count(0)
    page.goto("/library?q=Twice")
    entries = page.locator("#entries .entry")
    expect(entries).to_have_count(2)
    entries.first.get_by_role("button", name="Delete").dblclick(delay=200)
    expect(page.locator("#notice")).to_contain_text("“Twice b” is in the trash")
    page.reload()
    expect(entries).to_have_count(1)


def test_a_run_survives_a_double_click_and_stays_in_view_when_a_setting_changes(page):
    page.goto("/evolve?replicates=400&years=300&last_unfished=200")
    settle(page)
    page.dblclick("#start", delay=200)
    expect(page.locator("#cancel")).to_be_visible()
    running = page.url
    page.fill('input[name="f"]', "0,3")
    page.keyboard.press("Tab")
    expect(page).to_have_url(re.compile(r"[?&]f=0\.3(&|$)"))
    page.get_by_role("button", name="Go back to it").click()
    expect(page).to_have_url(running)
    type_in(page, "f", "0,1; 0,2")
    expect(page.locator('input[name="f"]')).to_have_value("0.1, 0.2")
    page.get_by_role("button", name="Stop it").click()
    expect(page.locator("#earlier-run")).to_be_hidden()
    page.goto(running)
    expect(page.locator("#run-text")).to_have_text("The run was cancelled.")


def test_the_file_that_was_chosen_last_wins(page):
    page.goto("/overview")
    settle(page)
    held = []
    page.route("**/_upload", lambda route: held.append(route), times=1)
    page.locator("input[type=file]").set_input_files(CASES / "no-growth.csv")
    upload(page, CASES / "males-larger.csv")
    expect(page.locator("#stock-name")).to_have_text("males-larger.csv")
    with page.expect_response("**/_upload"):
        held[0].continue_()
    settle(page)
    expect(page.locator("#stock-name")).to_have_text("males-larger.csv")


def test_unknown_headers_open_the_reading_which_keeps_the_keyboards_place(page):
    page.goto("/")
    rows = "".join(f"{1990 + i};{40 + i};{90 - i}\n" for i in range(8))
    upload(page, "talning.csv", "Ar;Raudmagi;Grasleppa\n" + rows)
    expect(page.get_by_role("dialog")).to_contain_text("No column was recognised")
    for header, role in (("Ar", "Year"), ("Raudmagi", "Number of males"), ("Grasleppa", "Number of females")):
        pick(page, f"Role of {header}", role)
        # The columns with a role come first, so they are all drawn anew.
        page.wait_for_timeout(1000)
        expect(page.locator(f'input[aria-label="Role of {header}"]')).to_be_focused()
    page.get_by_role("button", name="Done").click()
    expect(page.locator("#questions")).to_contain_text("Change in ratio →")
