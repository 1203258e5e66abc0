"""What must hold on every page: the layout, the keyboard, and axe-core's rules."""

import re

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect

from tests.support import settle, upload

# The slow pages are given a setting, so that they wait to be started.
PAGES = [
    "at-length",
    "at-length-fit",
    "change-in-ratio",
    "change-in-ratio-theory",
    "growth",
    "per-recruit",
    "single-sex",
    "evolve?years=60&last_unfished=30",
    "assess?retrospective=1",
    "cohort-growth?seed=1",
]


def serious(page):
    found = Axe().run(page).response["violations"]
    return [
        (fault["id"], fault["nodes"][0]["html"][:200])
        for fault in found
        if fault["impact"] in ("serious", "critical")
    ]


@pytest.mark.parametrize("address", PAGES)
def test_layout_and_accessibility(page, address):
    page.goto(f"/{address}")
    settle(page)
    if address.startswith("evolve"):
        page.locator("#start").press("Enter")
        expect(page.locator("#finding")).not_to_be_empty(timeout=180_000)
        settle(page, 180)
    main = page.locator("#figures figure").first.bounding_box()
    assert main["y"] + main["height"] <= 768
    assert "NaN" not in page.inner_text("main")
    page.evaluate("document.querySelectorAll('details').forEach(fold => fold.open = true)")
    assert serious(page) == []
    page.set_viewport_size({"width": 820, "height": 1180})
    page.wait_for_function("document.documentElement.scrollWidth <= 820")


def test_home_library_and_dialogs_are_accessible(page):
    page.goto("/library")
    expect(page.locator("h1")).to_have_text("Library")
    assert serious(page) == []
    page.goto("/")
    upload(page, "codes.csv", "year,sex\n2000,1\n2001,2\n")
    expect(page.locator(".cells")).to_be_visible()
    page.wait_for_timeout(500)
    assert serious(page) == []


def test_a_page_works_by_keyboard_alone(page):
    page.goto("/at-length")
    settle(page)

    def tab_to(label):
        for _ in range(80):
            page.keyboard.press("Tab")
            if (
                page.evaluate("document.activeElement.ariaLabel ?? document.activeElement.textContent")
                == label
            ):
                return
        pytest.fail(f"Tab never reaches {label}")

    tab_to("Hake 1")
    page.keyboard.press("Enter")
    settle(page)
    tab_to("Male L∞")
    page.keyboard.press("ArrowRight")
    expect(page).to_have_url(re.compile(r"preset=hake-1&male.linf=66.6$"))
    tab_to("Save to the library")
    page.keyboard.press("Enter")
    expect(page.locator("#name-title")).to_be_focused()
    page.keyboard.type("By keyboard\n")
    expect(page.locator("#source")).to_contain_text("By keyboard")
