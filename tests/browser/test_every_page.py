"""What must hold on every page, on a laptop and on a phone: the layout, the keyboard, and axe-core's rules."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from sexdyn_app.web import manual
from tests.support import CASES, settle, upload

LAPTOP, PHONE = {"width": 1366, "height": 768}, {"width": 390, "height": 844}
# The slow pages are given a setting, so that they wait to be started.
PAGES = [
    "overview",
    "at-length",
    "at-length-fit",
    "change-in-ratio",
    "change-in-ratio-theory",
    "growth",
    "mortality",
    "status",
    "per-recruit?current_f=0.2",
    "single-sex",
    "evolve?years=60&last_unfished=30",
    "assess?retrospective=1",
    "cohort-growth?seed=1",
]


def serious(page, skipped=()):
    options = {"resultTypes": ["violations"], "rules": {rule: {"enabled": False} for rule in skipped}}
    found = Axe().run(page, options=options).response["violations"]
    return [
        (fault["id"], fault["nodes"][0]["html"][:200])
        for fault in found
        if fault["impact"] in ("serious", "critical")
    ]


def bottom(page, selector):
    box = page.locator(selector).first.bounding_box()
    return box["y"] + box["height"]


def fits_a_phone(page, skipped=()):
    page.set_viewport_size(PHONE)
    page.wait_for_function("document.documentElement.scrollWidth <= 390")
    expect(page.locator("header nav")).to_be_hidden()
    assert bottom(page, "#finding") < page.locator(".controls").bounding_box()["y"]
    assert serious(page, skipped) == []


@pytest.mark.parametrize("address", PAGES)
def test_layout_and_accessibility(page, address):
    page.goto(f"/{address}")
    settle(page)
    if address.startswith("evolve"):
        page.locator("#start").press("Enter")
        expect(page.locator("#finding")).not_to_be_empty(timeout=180_000)
        settle(page, 180)
    assert bottom(page, "#figures figure") <= LAPTOP["height"]
    assert "NaN" not in page.text_content("main")
    # The same words in the same colours are checked below, with every fold open.
    fits_a_phone(page, skipped=["color-contrast"])
    page.set_viewport_size(LAPTOP)
    page.get_by_role("tab", name="Method").click()
    expect(page.locator("#method")).to_contain_text("When not to trust it")
    # A symbol within a sentence must not break the line.
    for symbol in page.locator("#method .math.inline").all()[:1]:
        expect(symbol).to_have_css("display", "inline")
    page.evaluate("document.getElementById('method').replaceChildren()")
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    page.evaluate("document.querySelectorAll('.panel').forEach(panel => panel.classList.add('open'))")
    assert serious(page) == []
    page.evaluate("scrollTo(0, 2000)")
    expect(page.locator("#save")).to_be_in_viewport()


def test_running_and_unsupported_states(page):
    page.goto("/growth?method=bayes&draws=20000")
    settle(page)
    page.click("#start")
    expect(page.locator("#cancel")).to_be_visible()
    expect(page.locator("#save")).to_be_disabled()
    assert serious(page) == []
    page.click("#cancel")
    page.goto("/growth")
    upload(page, CASES / "no-growth.csv")
    expect(page.locator("#verdict")).to_contain_text("Unsupported")
    settle(page)
    expect(page.locator("#keys")).to_be_hidden()
    assert serious(page) == []
    fits_a_phone(page)


def test_the_sliders_and_their_curve_share_the_first_screen(page):
    page.goto("/at-length")
    settle(page)
    for name in ("Female length at maturity", "Male L∞", "Male M"):
        expect(page.get_by_role("slider", name=name, exact=True)).to_be_in_viewport()


def test_home_library_and_dialogs_are_accessible(page):
    page.goto("/library")
    expect(page.locator("h1")).to_have_text("Library")
    assert serious(page) == []
    page.goto("/")
    expect(page.locator("#live-finding")).to_contain_text("Females fall")
    before = page.text_content("#live-finding")
    page.get_by_role("slider", name="Male L∞").press("Home")
    expect(page.locator("#live-finding")).not_to_have_text(before)
    assert serious(page) == []
    page.set_viewport_size(PHONE)
    page.get_by_role("button", name="Menu").click()
    expect(page.locator("#menu-growth")).to_be_visible()
    assert serious(page) == []
    upload(page, "codes.csv", "year,sex\n2000,1\n2001,2\n")
    expect(page.locator(".cells")).to_be_visible()
    page.wait_for_timeout(500)
    assert serious(page) == []


def test_a_page_works_by_keyboard_alone(page):
    page.goto("/at-length")
    settle(page)

    def tab_to(label, key="Tab"):
        for _ in range(80):
            page.keyboard.press(key)
            if (
                page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.textContent")
                == label
            ):
                return
        pytest.fail(f"Tab never reaches {label}")

    tab_to("Small males")
    page.keyboard.press("Enter")
    settle(page)
    tab_to("Male L∞", "Shift+Tab")
    page.keyboard.press("ArrowRight")
    expect(page).to_have_url(re.compile(r"preset=hake-1&male.linf=66.6$"))
    tab_to("Results")
    page.keyboard.press("ArrowRight")
    expect(page.locator("#diagnostics")).to_be_visible()
    tab_to("Save", "Shift+Tab")
    page.keyboard.press("Enter")
    expect(page.locator("#name-title")).to_be_focused()
    page.keyboard.type("By keyboard\n")
    expect(page.locator("#stock-name")).to_contain_text("By keyboard")


def test_a_warning_leads_to_its_explanation_in_an_accessible_manual(page):
    page.goto("/growth")
    upload(page, CASES / "no-growth.csv")
    with page.context.expect_page() as opened:
        page.get_by_role("link", name="Why there is no answer").click()
    expect(opened.value.locator("li:target")).to_be_in_viewport()
    for name in ("tutorial", "methods/growth", "settings"):
        for size in (LAPTOP, PHONE):
            page.set_viewport_size(size)
            page.goto(f"/help/{name}")
            assert page.evaluate("document.documentElement.scrollWidth") <= size["width"]
        assert serious(page) == []


def test_no_heading_of_the_manual_takes_a_style_meant_for_the_dashboard(page):
    looks = """headings => headings.map(heading => {
        const style = getComputedStyle(heading);
        return [heading.tagName, style.fontSize, style.color, style.display].join();
    })"""
    found = set()
    for name in (name for part in manual.CONTENTS.values() for name in part):
        page.goto(f"/help/{name}")
        found |= set(page.locator(".prose :is(h1, h2)").evaluate_all(looks))
    assert len(found) == 2, found
