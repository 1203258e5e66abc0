"""From upload to answer, through the fits that take a button."""

from playwright.sync_api import expect

from sexdyn_core.growth.examples import simulate
from tests.support import ROOT, pick, settle, traces, type_in, upload


def test_datras_hake_from_upload_to_a_fitted_curve(page, public_data):
    page.goto("/")
    upload(page, public_data / "european-hake/Exchange_hake_only.csv")
    expect(page.locator("#cannot")).to_contain_text("Change in ratio. It needs several years")
    page.get_by_text("What do sexes and lengths say").click()
    expect(page.locator("#finding")).to_contain_text("Males grow to about")
    settle(page)
    expect(page.locator("#note-male-k")).to_contain_text("Suggested")
    page.get_by_role("button", name="Small males", exact=True).click()
    settle(page)
    page.get_by_role("radiogroup").get_by_text("per year").click()
    settle(page)
    type_in(page, "f", "0.95")
    for name in ("Female L∞", "Female k", "Male k"):
        page.get_by_role("checkbox", name=name, exact=True).uncheck()
        settle(page)
    page.click("#start")
    expect(page.locator("#finding")).to_contain_text("male L∞ is")
    settle(page)
    fitted = page.input_value('input[name="male.linf"]')
    assert round(float(fitted), 1) == 113.7
    page.get_by_role("tab", name="Diagnostics").click()
    expect(page.locator("#figure-profile-male-linf .main-svg").first).to_be_visible()
    # The sliders carry on from the answer.
    type_in(page, "male.k", 0.15)
    assert f"fitted=male.linf%3D{fitted}" in page.url


def test_lingcod_gives_a_trend_and_is_on_offer_elsewhere(page, public_data):
    page.goto("/")
    upload(page, public_data / "lingcod/bio_nwfsc_combo.csv")
    expect(page.locator("#summary-data")).to_contain_text("15,342 females")
    page.get_by_text("Do counts by sex show").click()
    expect(page.locator("#finding")).to_contain_text("in 2019 was about 0.85 times that in 2003")
    page.goto("/at-length-fit")
    pick(page, "Sexed and measured fish", "bio_nwfsc_combo.csv")
    expect(page.locator("#source")).to_contain_text("15,342 females")


def test_black_sea_bass_through_a_bayesian_fit_to_male_spr(page, public_data):
    page.goto("/")
    upload(page, public_data / "black-sea-bass/BSB.csv")
    expect(page.locator("#summary-data")).to_contain_text("22,859 females")
    page.get_by_text("How do my fish grow").click()
    page.get_by_role("radiogroup").get_by_text("Bayesian").click()
    pick(page, "Growth model", "Triphasic")
    settle(page)
    page.click("#start")
    page.click("#cancel")
    expect(page.locator("#run-text")).to_have_text("The run was cancelled.")
    page.get_by_role("button", name="Start again").click()
    expect(page.locator("#cancel")).to_be_visible()
    assert "?run=" in page.url
    page.reload()
    expect(page.locator("#finding")).to_contain_text("change sex at 4.28", timeout=240_000)
    settle(page)
    page.get_by_role("tab", name="Diagnostics").click()
    expect(page.locator("#figure-posterior-h")).to_be_visible()
    expect(page.locator("#warnings")).to_contain_text("asymptote is poorly determined")

    page.get_by_text("Yield and size limit →").click()
    expect(page.locator("#finding")).to_contain_text("males")
    assert "fit=" in page.url
    type_in(page, "size_limit", 330)
    drawn = traces(page, "spr")
    males = next(index for index, trace in enumerate(drawn) if trace["name"] == "Males")
    band, curve = drawn[males - 1], drawn[males]
    assert band["y"][-21] < curve["y"][20] < band["y"][20]
    assert traces(page, "map")


def test_flathead_with_its_settings_to_the_biomass_figure(page, public_data):
    page.goto("/assess?retrospective=0")
    upload(page, [public_data / "flathead-sole/2024_BSAI_FHS.dat", ROOT / "docs/examples/flathead.toml"])
    expect(page.locator("#finding")).to_contain_text("1964 to 2024")
    expect(page.locator("#housekeeping")).to_contain_text("Not used")
    expect(page.locator("#figure-coverage")).to_contain_text("Survey: age-length keys")
    page.click("#start")
    expect(page.locator("#finding")).to_contain_text("Female spawning biomass in 2024", timeout=240_000)
    settle(page)
    females = next(trace for trace in traces(page, "biomass") if trace["name"] == "Females")
    assert females["x"][-1] == 2024
    assert abs(females["y"][-1] / 185_493 - 1) < 0.05


def test_a_stock_synthesis_model_dropped_whole_and_then_changed(page, public_data):
    page.goto("/assess?retrospective=0&compare_pooled=false")
    upload(page, sorted((public_data / "stock-synthesis/simple").iterdir()))
    expect(page.locator("#finding")).to_contain_text("A Stock Synthesis model of 1971 to 2001")
    expect(page.locator("#unit-weight_a, #note-weight_a").first).to_be_hidden()
    type_in(page, "m", 0.12)
    page.click("#start")
    expect(page.locator("#finding")).to_contain_text("the model as it stands gives 5,600 t", timeout=240_000)
    settle(page)
    drawn = {trace["name"]: trace["y"] for trace in traces(page, "biomass")}
    assert abs(drawn["Females, as the model stands"][-1] / drawn["Stock Synthesis"][-1] - 1) < 1e-3


def test_aged_fish_on_the_yield_page_give_advice_in_their_own_unit(page):
    fish = simulate(2000, gonads=0.5).eval("length_cm = length_mm / 10").drop(columns="length_mm")
    page.goto("/per-recruit")
    upload(page, "aged.csv", fish.to_csv(index=False))
    expect(page.locator("#finding")).to_contain_text("Males run short first")
    expect(page.get_by_role("switch", name="Take the present F from the ages")).to_be_checked()
    expect(page.locator("#unit-size_limit")).to_have_text("(cm)")
    expect(page.locator("#note-m")).to_have_text("Suggested")
    expect(page.locator("#problem")).to_be_hidden()
