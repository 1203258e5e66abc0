"""Behind a real nginx, under a sub-path, with the configuration that the manual gives."""

import contextlib
import re
import shutil
import subprocess

import pytest
from playwright.sync_api import expect

from tests.get_chromium import nginx
from tests.support import ROOT, answers, exported, free_port, serving, settle, until, upload

MARKUP = "<img src=x onerror=alert(1)></script>"
COUNTS = "year,males,females\n" + "".join(f"{2000 + n},{100 + 9 * n + n % 3},200\n" for n in range(6))


@contextlib.contextmanager
def proxy(folder, upstream):
    if not nginx():
        pytest.skip("install nginx to test behind it")
    port = free_port()
    location = re.search(r"```nginx\n(.*?)```", (ROOT / "docs/server.md").read_text(), re.S)[1]
    temporary = "".join(
        f"{kind}_temp_path {folder}/{kind};" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
    )
    (folder / "nginx.conf").write_text(
        f"daemon off; master_process off; pid {folder}/pid; events {{}} http {{ access_log off; {temporary} "
        f"server {{ listen 127.0.0.1:{port}; {location.replace('8050', str(upstream))} }} }}"
    )
    running = subprocess.Popen([nginx(), "-e", folder / "log", "-c", folder / "nginx.conf"])
    try:
        until(lambda: answers(f"http://127.0.0.1:{port}/elsewhere"))
        yield f"http://127.0.0.1:{port}/sexdyn/"
    finally:
        running.terminate()
        running.wait()


def log_in(page, url):
    page.goto(url)
    page.get_by_label("The lab's password").fill("roe & milt")
    page.get_by_role("button", name="Log in").click()


def save(page, name, note=""):
    page.click("#save")
    page.fill("#name-title", name)
    page.fill("#name-note", note)
    page.get_by_role("button", name="Save to the library").click()
    expect(page.locator("#source")).to_contain_text(name)


def test_a_colleague_opens_a_saved_result_after_a_restart(visit, tmp_path):
    port = free_port()
    lab = {"SEXDYN_PASSWORD": "roe & milt", "SEXDYN_BASE_PATH": "/sexdyn", "SEXDYN_PROXIES": "1"}
    with proxy(tmp_path, port) as url:
        with serving(tmp_path / "data", port=port, env=lab):
            page = visit(url)
            log_in(page, url)
            page.get_by_text("Do counts by sex show").click()
            # The home page has a place for files too.
            expect(page.locator("#finding")).to_contain_text("in 1994")
            upload(page, "survey.csv", COUNTS)
            expect(page.locator("#finding")).to_contain_text("in 2005")
            save(page, "Our survey")
            finding, link = page.text_content("#finding"), page.url
            page.close()
        with serving(tmp_path / "data", port=port, env=lab):
            colleague = visit(url)
            log_in(colleague, link)
            expect(colleague.locator("#finding")).to_have_text(finding)
            assert finding in exported(colleague, "Report (HTML)").read_text()
            colleague.get_by_role("button", name="Log out").click()
            colleague.goto(link)
            expect(colleague.get_by_label("The lab's password")).to_be_visible()
            colleague.close()


def test_the_library_keeps_text_as_text_through_rename_export_import_and_delete(page, tmp_path):
    page.goto("/change-in-ratio")
    upload(
        page,
        f"{MARKUP}.csv",
        COUNTS.replace("females\n", f"females,{MARKUP}\n").replace("200\n", f"200,{MARKUP}\n"),
    )
    expect(page.locator("#source")).to_contain_text("onerror")
    page.get_by_role("button", name="Check reading").click()
    expect(page.locator(".cells")).to_contain_text(MARKUP)
    page.get_by_role("button", name="Save these data").click()
    page.fill("#name-title", "Survey counts")
    page.keyboard.press("Enter")
    expect(page.locator("#name-title")).to_be_hidden()
    settle(page)
    save(page, MARKUP, MARKUP)
    report = shutil.copy(exported(page, "Report (HTML)"), tmp_path / "report.html")

    page.get_by_role("link", name="Library").click()
    expect(page.locator(".entry", has_text="Survey counts")).to_be_visible()
    page.locator(".entry", has_text="Change in ratio").filter(has_text="onerror").get_by_role(
        "button", name="Rename"
    ).click()
    expect(page.locator("#name-note")).to_have_value(MARKUP)
    page.fill("#name-title", "New name")
    page.keyboard.press("Enter")
    entry = page.locator(".entry", has_text="New name")
    expect(entry).to_contain_text(MARKUP)
    with page.expect_download() as download:
        entry.get_by_role("link", name="Export").click()
    packed = download.value.path()
    entry.get_by_role("button", name="Delete").click()
    expect(entry).to_be_hidden()
    page.get_by_role("button", name="Undo").click()
    entry.get_by_role("button", name="Delete", exact=True).click()
    page.get_by_text("Trash (1)").click()
    entry.get_by_role("button", name="Delete for good").click()
    page.get_by_role("button", name="Keep it").click()
    entry.get_by_role("button", name="Delete for good").click()
    page.get_by_role("dialog").get_by_role("button", name="Delete for good").click()
    expect(entry).to_have_count(0)
    page.get_by_label("Search the library").fill("new name")
    expect(page.locator(".entry")).to_have_count(0)
    upload(page, packed)
    page.get_by_role("link", name="New name").click()
    expect(page.locator("#finding")).to_contain_text("in 2005")

    page.goto(report.as_uri())
    expect(page.locator("h1")).to_have_text(MARKUP)
    expect(page.locator("#figure-1 img")).to_be_visible()
