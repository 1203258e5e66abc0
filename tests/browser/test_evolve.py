import re

from playwright.sync_api import expect

from tests.support import settle


def runs_in(finding):
    return int(re.search(r"from (\d+) of", finding.inner_text())[1])


def test_it_opens_on_a_small_run_and_refuses_a_huge_one(page):
    page.goto("/evolve")
    expect(page.locator("#housekeeping")).to_contain_text("4 replicates of 6 combinations", timeout=120_000)
    settle(page)
    expect(page.locator("#warnings")).to_contain_text("heritability does not set the speed")
    # One genetic stock of four survives, and its lengths are no key number.
    expect(page.locator("#keys")).to_contain_text("Genetic (F 0.4, δ 4): risk of collapse")
    expect(page.locator("#keys")).not_to_contain_text("Genetic (F 0.4, δ 4): change")
    expect(page.locator("#figure-lengths .scatterlayer .trace").first).to_be_attached()

    page.get_by_role("button", name="Published", exact=True).click()
    expect(page.locator("#run-text")).to_contain_text("7,200 runs of 700 years: about")
    expect(page.locator("#box-delta")).to_have_value("1, 4, 8")
    page.locator("#box-replicates").fill("1000")
    expect(page.locator("#error-replicates")).to_contain_text("too large")


def test_start_watch_cancel_and_resume(page):
    page.goto("/evolve?rule=social-lag&years=300&replicates=40&seed=7")
    settle(page)
    page.locator("#box-f").fill("0.1, 0.3")
    expect(page.locator("#run-text")).to_contain_text("80 runs of 300 years")
    page.get_by_role("button", name="Run", exact=True).click()

    finding = page.locator("#finding")
    expect(finding).to_contain_text("A partial result", timeout=120_000)
    first = runs_in(finding)
    expect(finding).not_to_contain_text(f"from {first} of")
    page.get_by_role("button", name="Cancel").click()
    expect(page.locator("#run-text")).to_have_text("The run was cancelled.")
    settle(page)
    assert first < runs_in(finding) < 80

    page.get_by_role("button", name="Resume").click()
    expect(page.locator("#run-text")).to_contain_text("of them reused")
    expect(page.locator("#housekeeping")).to_contain_text("80 runs of a design", timeout=120_000)
    settle(page)
    expect(page.locator("#run-bar")).to_be_hidden()
