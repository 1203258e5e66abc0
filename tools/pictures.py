"""`make pictures` follows the tutorials in a browser, and writes the pictures of the manual and the README."""

import io
import tempfile
from pathlib import Path

from PIL import Image
from playwright.sync_api import Page, expect, sync_playwright

from tests.get_chromium import chromium
from tests.support import ROOT, click_menu, serving, settle, type_in, upload


def picture(page: Page, name: str) -> None:
    settle(page)
    page.mouse.move(0, 0)
    # A palette makes the file a third of the size.
    Image.open(io.BytesIO(page.screenshot())).quantize(256).save(
        ROOT / f"docs/pictures/{name}.png", optimize=True
    )


def go(page: Page, name: str) -> None:
    click_menu(page, name)
    page.wait_for_url(f"**/{name}?*")
    expect(page.locator("#verdict")).not_to_be_empty(timeout=120_000)
    settle(page)


if __name__ == "__main__":
    with (
        tempfile.TemporaryDirectory() as folder,
        serving(Path(folder)) as server,
        sync_playwright() as driver,
    ):
        page = driver.chromium.launch(executable_path=chromium()).new_page(
            viewport={"width": 1366, "height": 768}
        )
        page.goto(server.url)
        upload(page, ROOT / "docs/examples/survey.csv")
        page.wait_for_url("**/overview?data=*")
        picture(page, "overview")
        go(page, "growth")
        picture(page, "growth")
        go(page, "mortality")
        type_in(page, "m", 0.2)
        type_in(page, "size_limit", 40)
        picture(page, "mortality")
        go(page, "per-recruit")
        picture(page, "size-limit")
        go(page, "recovery")
        picture(page, "recovery")

        page.goto(server.url)
        upload(page, ROOT / "docs/examples/landings.csv")
        page.wait_for_url("**/overview?data=*")
        settle(page)
        go(page, "status")
        for answer in ("Yes, female first", "Yes"):
            page.locator("#lead").get_by_role("button", name=answer, exact=True).click()
            settle(page)
            page.wait_for_timeout(600)
        type_in(page, "linf", 58)
        type_in(page, "m_over_k", 1.3)
        picture(page, "status")
