import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from pytest import approx

from sexdyn_core import InputError, at_length_fit, read
from sexdyn_core.at_length_fit import examples
from sexdyn_core.at_length_fit.analysis import compare
from sexdyn_core.at_length_fit.settings import HAKE
from sexdyn_core.data import steps
from simulators.at_length_coverage import study
from tests.support import assert_presentable, covers, failed, slider_values, values

TRUTH = at_length_fit.Settings.build(HAKE)


def run(data=None, preset=None, **changes):
    return at_length_fit.run(at_length_fit.Settings.build(changes, preset), data)


@pytest.fixture(scope="module")
def irish(public_data):
    return read(public_data / "european-hake/Exchange_hake_only.csv")


@pytest.mark.parametrize(
    ("marks", "span", "linf"), [("centre", [436, 654], 113.7), ("lower-edge", [441, 667], 114.1)]
)
def test_irish_hake_check_values(irish, marks, span, linf):
    presets = [
        run(irish, name, f=0.95, free="", length_marks=marks) for name in at_length_fit.Settings.presets
    ]
    scores = np.array([result.tables["comparison"]["negative_log_likelihood"] for result in presets])
    assert [scores[:, 0].min(), scores[:, 0].max()] == approx(span, abs=0.5)
    assert scores[:, 1] == approx(357.7, abs=0.05)
    assert presets[0].tables["bins"][["females", "males"]].sum().sum() == 516
    assert values(run(irish, "hake-1", f=0.95, free="male.linf", length_marks=marks), "male.linf") == approx(
        [linf], abs=0.05
    )


def test_three_settings_reach_the_known_minimum_within_5000_curves(irish):
    shares = []
    chosen = at_length_fit.Settings.build({"f": 0.95, "free": "male.linf,male.lmat,female.lmat"}, "hake-1")
    result = at_length_fit.run(chosen, irish, lambda share, doing: shares.append(share))
    assert values(result, "negative_log_likelihood") == approx([333.6], abs=0.05)
    assert result.estimates["evaluations"].value <= 5000
    assert len(shares) > 10
    assert shares == sorted(shares)
    assert result.estimates["female.lmat"].upper is None
    assert "do not pin down female length at maturity" in " ".join(result.warnings)
    assert "female length at maturity is" not in result.finding
    assert_presentable(result)


def test_another_species_never_inherits_hake(public_data):
    result = run(read(public_data / "lingcod/bio_nwfsc_combo.csv"), by_year=True, free="male.linf")
    suggested = set(result.tables["suggestions"]["setting"])
    for name in ("juvenile.linf", "juvenile.k", "juvenile.m", "selectivity.l50", "f"):
        assert name in suggested
        assert result.settings.flat()[name] != HAKE[name]
    assert (result.verdict, "nothing_guessed" in failed(result)) == ("caution", True)
    assert list(result.tables["by_year"]["year"]) == list(range(2003, 2020))
    assert_presentable(result)


def test_intervals_cover_the_truth():
    assert all(share >= 0.85 for share in study(20).values())


@pytest.mark.parametrize("objective", ["binomial", "least-squares"])
def test_the_example_recovers_its_truth(objective):
    result = run(objective=objective, male={"linf": 120, "lmat": 50})
    assert covers(result.estimates["male.linf"], 80)
    assert covers(result.estimates["male.lmat"], 33.1)
    assert result.settings.male.linf == result.estimates["male.linf"].value


def test_mm_and_cm_agree_and_coarse_bins_are_summed():
    counts = examples.simulate(TRUTH, 20_000, seed=2)
    in_mm = counts.assign(length_cm=counts["length_cm"] * 10).rename(columns={"length_cm": "length_mm"})
    fives = counts.groupby(counts["length_cm"] // 5 * 5 + 2)[["females", "males"]].sum().reset_index()
    cm, mm, coarse = (run(read(table), "hake-5", free="male.linf") for table in (counts, in_mm, fives))
    assert values(mm, "male.linf") == approx(values(cm, "male.linf"))
    assert covers(coarse.estimates["male.linf"], 80)


def test_overdispersion_widens_the_interval():
    counts = examples.simulate(TRUTH, 3000, seed=3)
    schools = counts.assign(females=counts["females"] * 10, males=counts["males"] * 10)
    single, tenfold = (run(read(t), "hake-5", free="male.linf").estimates for t in (counts, schools))
    assert tenfold["dispersion"].value > 5
    assert tenfold["male.linf"].upper - tenfold["male.linf"].lower > 0.7 * (
        single["male.linf"].upper - single["male.linf"].lower
    )


def test_linf_can_be_tied_to_maturity():
    exact = run(free="male.lmat", linf_tie="exact").settings
    assert exact.male.linf == approx(2.49 * exact.male.lmat)
    tight = run(
        linf_tie="prior", linf_ratio=3, linf_ratio_se=0.002, female={"linf": 120, "lmat": 40}
    ).settings
    assert tight.male.linf / tight.male.lmat == approx(3, abs=0.01)
    with pytest.raises(InputError, match="tied"):
        run(linf_tie="exact")


def test_a_flat_ratio_supports_no_fit():
    flat = pd.DataFrame({"length_cm": range(20, 70), "females": 20, "males": 20})
    assert "do not support a fit" in run(read(flat), free="male.linf,male.lmat").finding


def test_one_giant_male_leaves_the_likelihood_finite():
    counts = pd.concat(
        [examples.simulate(TRUTH, 2000, 1), pd.DataFrame({"length_cm": [150], "females": [0], "males": [1]})]
    )
    assert_presentable(run(read(counts), "hake-5", free="male.linf"))


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"length_cm": [20, 30, 40], "sex": "F"}, "no males"),
        ({"length_cm": [20, 20, 20], "sex": ["F", "M", "F"]}, "only 1 length"),
        ({"year": [1, 2, 3], "sex": ["F", "M", "F"]}, "no column of values for length"),
        ({"length": [400, 500, 600], "sex": ["F", "M", "F"]}, "Check the unit"),
    ],
)
def test_what_cannot_be_fitted_says_why(table, words):
    with pytest.raises(InputError, match=words):
        run(read(pd.DataFrame(table)), "hake-5", free="male.linf")


@pytest.mark.parametrize(
    ("lengths", "width"),
    [
        ([20, 21, 22, 25, 40], 1),
        ([22, 27, 32, 47], 5),
        ([*range(20, 60), 30.5], 1),
        ([1.2, 1.3, 1.5, 1.6], 0.1),
    ],
)
def test_bin_width(lengths, width):
    assert steps.common_step(pd.Series(lengths, dtype=float), pd.Series(1, range(len(lengths)))) == approx(
        width
    )


@settings(max_examples=25)
@given(slider_values(at_length_fit.Settings))
def test_any_slider_position_gives_a_comparison_or_a_refusal(changes):
    try:
        assert_presentable(compare(at_length_fit.Settings.build(changes), None))
    except InputError as refusal:
        assert refusal.setting  # noqa: PT017


def test_the_sources_fit_says_what_it_held():
    result = run(read(examples.simulate(TRUTH, 5000, 1)), "hake-5", free="male.linf")
    assert (result.verdict, failed(result)) == ("caution", {"nothing_held"})
    assert "It holds fishing mortality F, male M" in result.finding


def test_a_curve_that_was_not_fitted_has_no_verdict():
    assert compare(at_length_fit.Settings(), None).verdict is None
