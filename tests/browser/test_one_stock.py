"""Off the straight path, each page still answers for the values that were typed for the stock."""

import random
import re

import pytest
from playwright.sync_api import expect

from sexdyn_app.running import everything
from sexdyn_core import read
from sexdyn_core.overview.examples import simulate
from sexdyn_core.result import no_progress
from tests.support import IDLE, arrive, click_menu, go, settle, type_in

# By page: its boxes, each with the stock's name for it and some values.
BOXES = {
    "mortality": {
        "m": ("m", ["0.35", "0,4", ""]),
        "max_age": ("max_age", ["15", "20"]),
        "size_limit": ("size_limit", ["250", "200"]),
    },
    "per-recruit": {
        "m": ("m", ["0.3", "0.38", ""]),
        "steepness": ("steepness", ["0.6", "0,85"]),
        "age_at_sex_change": ("age_at_sex_change", ["3.5", "4.5"]),
        "weight_b": ("weight_b", ["2.9", "3.2"]),
        "current_f": ("current_f", ["0.5", ""]),
    },
    "single-sex": {
        "m": ("m", ["0.33", "0.42"]),
        "age_at_maturity": ("age_at_maturity", ["1.5", "2"]),
        "size_limit": ("size_limit", ["280", ""]),
    },
}
STEPS = ["type"] * 4 + ["go"] * 3 + ["back"] * 2 + ["unit", "refused", "reset", "reload", "home", "forward"]


@pytest.fixture
def sea_bass(public_data):
    return public_data / "black-sea-bass/BSB.csv"


class Walk:
    """A user who does things in any order, and the values that they have typed."""

    def __init__(self, page, file, seed):
        self.page, self.rng, self.typed, self.fish = page, random.Random(seed), {}, read(file).sealed()
        arrive(page, file)
        go(page, "mortality")
        self.visited, self.at = ["mortality"], 0

    @property
    def name(self):
        return self.visited[self.at]

    def arrived(self):
        self.page.wait_for_selector(f"#menu-{self.name}[aria-current]", state="attached")
        self.page.wait_for_selector(f"#analysis.ready{IDLE.removeprefix('#analysis')}")

    def type(self):
        self.page.evaluate("document.querySelectorAll('details.section').forEach(fold => fold.open = true)")
        self.page.get_by_role("radiogroup").get_by_text("per year").click()
        settle(self.page)
        box, (name, values) = self.rng.choice(list(BOXES[self.name].items()))
        type_in(self.page, box, value := self.rng.choice(values))
        self.typed = {
            key: kept for key, kept in (self.typed | {name: value.replace(",", ".")}).items() if kept
        }

    def go(self):
        name = self.rng.choice([name for name in BOXES if name != self.name])
        click_menu(self.page, name)
        self.visited, self.at = [*self.visited[: self.at + 1], name], self.at + 1

    def home(self):
        self.page.click("#menu-home")
        expect(self.page.locator("#go-on")).to_have_text("Go on with BSB.csv →")
        self.page.go_back()
        del self.visited[self.at + 1 :]

    def back(self):
        if self.at:
            self.at -= 1
            self.page.go_back()

    def forward(self):
        if self.at + 1 < len(self.visited):
            self.at += 1
            self.page.go_forward()

    def unit(self):
        self.page.get_by_role("radiogroup").get_by_text("× k").click()

    def refused(self):
        type_in(self.page, "m", "lots")
        expect(self.page.locator("#error-m")).to_contain_text("lots")
        self.go()

    def reset(self):
        self.page.get_by_role("button", name="Reset the settings").click()

    def reload(self):
        self.page.reload()

    def finding_of_the_command(self):
        return everything.of_file(self.fish, self.typed, no_progress, [self.name]).results[self.name].finding


@pytest.mark.parametrize("seed", [1, 2])
def test_after_any_steps_each_page_gives_what_the_command_gives(page, sea_bass, seed):
    walk, done = Walk(page, sea_bass, seed), []
    for step in walk.rng.sample(STEPS, len(STEPS)):
        getattr(walk, step)()
        walk.arrived()
        settle(page)
        done.append((step, walk.name, walk.typed))
        assert page.text_content("#finding") == walk.finding_of_the_command(), done


def test_a_sent_link_keeps_its_values_and_going_back_keeps_the_stocks(page, sea_bass):
    arrive(page, sea_bass)
    go(page, "per-recruit")
    type_in(page, "m", 0.15)
    sent = page.url
    go(page, "mortality")
    # Not even waited for.
    page.fill('input[name="m"]', "0.25")
    page.go_back()
    expect(page).to_have_url(re.compile(r"per-recruit.*[?&]m=0\.25"))
    page.goto(sent)
    expect(page.locator('input[name="m"]')).to_have_value("0.15")


def test_what_is_typed_for_gag_is_still_there_after_another_page(page):
    page.goto("/per-recruit")
    settle(page)
    type_in(page, "size_limit", "1,087")
    expect(page.locator("#error-size_limit")).to_contain_text("with a point for decimals")
    type_in(page, "size_limit", 700)
    go(page, "at-length")
    go(page, "per-recruit")
    expect(page.locator('input[name="size_limit"]')).to_have_value("700")


def test_no_box_shows_a_value_that_is_not_in_use(page, tmp_path):
    simulate(1500).to_csv(file := tmp_path / "fish.csv", index=False)
    arrive(page, file)
    go(page, "mortality")
    for name, value in {"m": 0.3, "female.m": 0.2, "male.m": 0.25}.items():
        type_in(page, name, value)
    expect(page.locator('input[name="m"]')).to_have_value("")
    expect(page.locator("#note-m")).to_have_text("Not used")
    type_in(page, "m", 0.22)
    expect(page.locator('input[name="male.m"]')).to_have_value("")

    before = page.text_content("#finding")
    page.route("**/_answer/*", lambda route: route.abort())
    type_in(page, "m", 0.1)
    expect(page.locator("#analysis")).to_have_class(re.compile("refused"))
    page.unroute("**/_answer/*")
    expect(page.locator("#finding")).not_to_have_text(before)
    expect(page.locator("#analysis")).not_to_have_class(re.compile("refused"))
    page.faults[:] = [fault for fault in page.faults if "ERR_FAILED" not in fault]
