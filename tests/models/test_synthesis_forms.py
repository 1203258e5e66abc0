"""The forms that the real models do not use: against closed forms, SciPy, and other ways to say the same."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from scipy.signal import lfilter
from scipy.special import expit

from sexdyn_core import InputError
from sexdyn_core.assessment import fitting, variants
from sexdyn_core.assessment.model import misfit
from sexdyn_core.assessment.model.records import Priors
from tests.synthesis_files import at_its_start, fixed, growth, length_at, line, logistic, model, short

AGES, MIDDLES = np.arange(15.0), np.arange(1.0, 140, 2)
HYBRID = {"f_method": "3 4 5"}


class Start:
    """A model at its starting values."""

    def __init__(self, plan=None, **changes):
        self.design, self.cost, self.state = at_its_start(plan or model(**changes).plan)
        self.data_cost = self.cost - self.state.misfits["soft_bounds"]

    def by_length(self, fleet, year=1985):
        layout = self.design.layout
        return self.state.by_length[layout.length_curves[layout.gear(fleet, year).by_length]]

    def by_age(self, fleet):
        return self.state.by_age[self.design.layout.age_curves[self.design.layout.gear(fleet, 1985).by_age]]


@pytest.fixture(scope="module")
def usual():
    return Start()


def offsets(spreads):
    ratios = [length_at("male", age) / length_at("female", age) for age in (0, 14)]
    return fixed(*np.log([*ratios, 0.22 / 0.14]), *spreads)


def without_spread(sex):
    return "".join(growth(sex).splitlines(True)[:3])


SAME = {
    "males as offsets": {"offsets": 2, "male_m": fixed(0), "male_growth": offsets([0, 0])},
    "old fish as offsets too": {
        "offsets": 3,
        "male_m": fixed(0),
        "female_growth": without_spread("female") + fixed(0.12, np.log(0.75)),
        "male_growth": offsets([0, np.log(0.75)]),
    },
    "a male 0 is the female's value": {
        "male_m": fixed(0),
        "male_growth": without_spread("male") + fixed(0, 0),
    },
    "M listed by age": {"m_form": "3 " + "0.3 " * 30, "female_m": "", "male_m": ""},
    "maturity listed by age": {"maturity": "3 0 " + " ".join(map(str, expit(1.5 * (AGES[1:] - 4))))},
    "eggs as a power of weight": {"fecundity": 3, "eggs": fixed(1, 1)},
    "eggs as a power of length": {"fecundity": 2, "eggs": fixed(6e-6, 3.05)},
    "eggs in line with weight": {"fecundity": 5, "eggs": fixed(0, 1)},
    "a range of all ages": {"survey_age_form": "11 0 0 0", "survey_age": fixed(0, 14)},
    "blocks that change nothing in growth": {
        "female_growth": growth("female").replace("3 0 0 0 0 0 0 0", "3 0 0 0 0 0 1 1"),
        "biology_blocks": short(-1, 1, 0) * 2,
    },
}


@pytest.mark.parametrize("name", SAME)
def test_another_way_to_say_the_same(name, usual):
    # Where growth may change, the plus group's length is followed from year to year.
    assert Start(**SAME[name]).data_cost == approx(usual.data_cost, rel=1e-4 if "growth" in name else 1e-9)


@pytest.mark.parametrize(
    ("form", "values"), [(0, np.log([42 / 38, 45 / 38])), (1, (4, 7)), (2, (42, 45)), (3, (4, 3))]
)
def test_the_four_forms_of_blocks(form, values):
    found = Start(
        trawl=logistic("Trawl", f"1 {form}"), selectivity_blocks="".join(short(-99, 99, v) for v in values)
    )
    for year, half in ((1989, 38), (1990, 42), (1995, 45), (2005, 45)):
        assert found.by_length("Trawl", year)[0] == approx(expit((MIDDLES - half) / 3))


def test_m_by_breakpoints_and_by_lorenzen():
    found = Start(m_form="1 2 2 6", female_m=fixed(0.5, 0.3), male_m=fixed(0.5, 0.4))
    assert found.state.schedule.m[0, 1] == approx(np.interp(AGES, [2, 6], [0.5, 0.4]))
    # Stock Synthesis averages 1 / L over the year that starts at mid-year.
    m, year = Start(m_form="2 5").state.schedule.m[0, 0], 0.5 + np.linspace(0.00005, 0.99995, 10_000)
    inverse = [np.mean(1 / length_at("female", age + year)) for age in AGES[:-1]]
    assert m[:-1] == approx(0.3 * np.array(inverse) / inverse[5], rel=1e-6)


@pytest.mark.parametrize(
    "form", [{"m_form": "2 5"}, {"m_form": "1 2 2 6", "female_m": fixed(0.5, 0.3), "male_m": fixed(0.5, 0.4)}]
)
def test_one_m_cannot_stand_for_an_m_that_differs_by_age(form):
    with pytest.raises(InputError, match="differs by age"):
        variants.with_m(model(**form).plan, {"female": 0.25})


def test_a_cohort_grows_on_from_the_length_that_it_has():
    slower = growth("female").replace("3 0 0 0 0 0 0 0", "3 0 0 0 0 0 1 2")
    found = Start(female_growth=slower, biology_blocks=short(0, 1, 0.1) * 2)
    linf = length_at("female", 0) + (length_at("female", 14) - length_at("female", 0)) / -np.expm1(-1.4)
    assert found.state.mean_length[1990 - 1985, 0, 3] == approx(length_at("female", 3))
    assert found.state.mean_length[1992 - 1985, 0, 5] == approx(
        linf - (linf - length_at("female", 3)) * np.exp(-0.2)
    )


def test_mirrors_ranges_doglegs_and_random_walks():
    found = Start(
        trawl_form="1 0 1 0",
        trawl=logistic("Trawl") + fixed(61, 0, -0.5, -1),
        longline_form="5 0 0 1",
        longline=fixed(20, 40),
        survey_age_form="17 0 0 4",
        survey_age=fixed(-1000, 0, 0.5, -999, -0.2),
    )
    female, male = found.by_length("Trawl")
    assert male / female == approx(np.exp(np.interp(MIDDLES, [1, 61, 139], [0, -0.5, -1])))
    assert found.by_length("Longline") == approx(
        np.where((MIDDLES > 38) & (MIDDLES < 80), [female, male], 1e-6)
    )
    assert found.by_age("Survey")[0] == approx([0, *np.exp([-1, -0.5, 0]), *[np.exp(-0.2)] * 11])


def test_a_double_normal_reaches_its_set_levels():
    curve = Start(trawl_form="24 0 0 0", trawl=fixed(41, -2, 5, 6, -2, -1)).by_length("Trawl")[0]
    assert (curve[0], curve[20], curve[-1]) == approx((expit(-2), 1, expit(-1)), abs=1e-4)


def test_continuous_f_solves_baranovs_equation_and_a_multiplier_scales_the_catch():
    found = Start(**HYBRID, multiplier=1, multiplier_line=fixed(2))
    state, views = found.state, found.design.model.fishing.views[0]
    weight = state.seen[views[:, 2, 1]]
    baranov = state.rates * np.einsum("fga,yga->yf", weight, state.numbers * -np.expm1(-state.z) / state.z)
    assert baranov * [2, 1] == approx(found.design.plan.fishing.catch, rel=1e-5)
    assert state.z == approx(0.3 + np.einsum("yf,fga->yga", state.rates, state.seen[views[:, 3, 0]]))


def test_late_spawning_counts_the_survivors_and_settles_in_the_next_january():
    state = Start(**HYBRID, spawning_month=7, settling_month=1, settling_age=1).state
    alive = state.numbers[:, 0] * np.exp(-state.z[:, 0] / 2)
    assert state.spawning == approx(alive @ state.schedule.spawning_output[0, 0])
    assert state.numbers[1:, :, 1].sum(axis=1) == approx(state.recruits[:-1], rel=0.01)
    with pytest.raises(InputError, match="Stock Synthesis forbids that"):
        model(spawning_month=7, settling_month=7)


def test_richards_growth_is_von_bertalanffys_in_a_power_of_length():
    def with_shape(sex):
        return without_spread(sex) + fixed(1.5, 0.12, 0.09)

    found = Start(growth_form=2, female_growth=with_shape("female"), male_growth=with_shape("male"))
    young, old = length_at("female", np.array([0, 14])) ** 1.5
    powers = young + (old - young) * np.expm1(-0.14 * AGES) / np.expm1(-0.14 * 14)
    assert found.state.mean_length[0, 0, :-1] == approx(powers[:-1] ** (1 / 1.5))


@pytest.mark.parametrize(("form", "of"), [(1, lambda x: 38 * np.exp(0.1 * x)), (2, lambda x: 38 + 0.1 * x)])
def test_a_link_to_the_environment(form, of):
    found = Start(
        environment="1  1990 1 2  1991 1 -3  -9999 0 0",
        trawl=f"10 100 38 0 1 0 -1 {form}01 0 0 0 0 0 0\n" + fixed(3 * np.log(19)),
        selectivity_blocks=short(-1, 1, 0.1),
    )
    for year, x in ((1989, 0), (1990, 2), (1991, -3)):
        assert found.by_length("Trawl", year)[0] == approx(expit((MIDDLES - of(x)) / 3))


@pytest.mark.parametrize(
    ("form", "of"),
    [
        (1, lambda d: 38 * np.exp(d)),
        (2, lambda d: 38 + d),
        (3, lambda d: 38 + d.cumsum()),
        (4, lambda d: 38 + lfilter([1], [1, -0.5], d)),
    ],
)
def test_yearly_deviations_of_a_parameter(form, of):
    plan = model(
        trawl=f"10 100 38 0 1 0 -1 0 {form} 1990 1993 3 0 0\n" + fixed(3 * np.log(19)),
        selectivity_blocks=short(0, 1, 0.2) + short(-1, 1, 0.5),
    ).plan
    own = np.array([1.0, -0.5, 0.3, 0.8])
    handles = [handle for handle, found in plan.ledger.parameters.items() if "deviation in" in found.label]
    ledger = plan.ledger.changed({handle: {"start": d} for handle, d in zip(handles, own, strict=True)})
    found = Start(replace(plan, ledger=ledger))
    for year, half in zip(range(1990, 1994), of(0.2 * own), strict=True):
        assert found.by_length("Trawl", year)[0] == approx(expit((MIDDLES - half) / 3))


@pytest.mark.parametrize("direction", [1, -1])
def test_survivors_change_sex_with_the_manuals_chance(direction):
    first = int(direction < 0)
    state = Start(
        **HYBRID,
        sex_change=f"{direction} -1.2 0",
        sex_change_lines=fixed(7, 2, 0.6),
        half=fixed(0.999 if direction > 0 else 0.001),
    ).state
    risen = stats.norm.cdf(AGES, 7, 2) - stats.norm.cdf(0, 7, 2)
    chance = (0.6 * risen / risen[-1] * (AGES >= 2))[:-2]
    survivors = (state.numbers[5] * np.exp(-state.z[5]))[:, :-2]
    assert state.numbers[6, first, 1:-1] == approx(survivors[first] * (1 - chance))
    assert state.numbers[6, 1 - first, 1:-1] == approx(survivors[1 - first] + survivors[first] * chance)


@pytest.mark.parametrize("curve", [2, 7])
def test_other_curves_of_recruitment_are_the_manuals(curve):
    changes = {"curve": curve, "steepness": fixed(0.6, 1.5) if curve == 7 else fixed(0.6), "deviations": 0}
    state = Start(**changes, eggs=fixed(40, 0)).state
    depletion, z0 = state.spawning / state.unfished, np.log(state.unfished / 400_000)
    survival = state.spawning * np.exp(-z0 + 0.6 * z0 * (1 - depletion**1.5))
    assert state.recruits == approx(
        survival if curve == 7 else 400_000 * depletion * np.exp(0.6 * (1 - depletion)), rel=1e-6
    )


def test_indices_of_recruits_and_of_f_with_a_power_and_students_t():
    found = Start(
        trawl_units="2 0",
        survey_units="33 4",
        more_indices="1990 7 1 0.3 0.1\n",
        q_setup="1 1 0 0 0 0\n3 3 0 1 0 0\n",
        q_lines=fixed(np.log(2), 1, -0.2, 0.05),
    )
    state, rows = found.state, found.design.plan.observed.indices
    expected = [*np.e * state.recruits[rows["year"][:-1] - 1985] ** 0.8, 2 * state.rates[5, 0]]
    assert state.expected["index"] == approx(expected, rel=1e-4)
    gap = np.log(rows["value"] / state.expected["index"]).to_numpy()
    each = [
        *(stats.t.logpdf(0, 4) - stats.t.logpdf(gap[:-1], 4, scale=0.2)),
        stats.norm.logpdf(0) - stats.norm.logpdf(gap[-1], scale=0.1),
    ]
    assert state.misfits["index"] == approx(sum(each))


def test_dirichlet_multinomial_errors_are_scipys():
    found = Start(length_rules="-1 0 0 0 1 1 0.01", dirichlet=fixed(0.5))
    cells = found.design.lengths.assign(
        share=found.state.expected["lengths"].ravel()[: len(found.design.lengths)]
    )
    theirs = 0
    for _, rows in cells.groupby("sample"):
        counts = rows["count"].round().to_numpy(dtype=int)
        theirs -= stats.dirichlet_multinomial.logpmf(
            counts, np.exp(0.5) * counts.sum() * rows["share"], counts.sum()
        )
    assert found.state.misfits["lengths"] == approx(theirs)


def test_lambdas_of_the_final_phase_and_variance_adjustments_multiply(usual):
    found = Start(lambdas="5 3 1 7 1  5 3 3 0.5 1", adjustments="4 1 2  4 2 2  4 3 2").state.misfits
    assert (found["ages"], found["lengths"]) == approx(
        (usual.state.misfits["ages"] / 2, 2 * usual.state.misfits["lengths"])
    )


def test_the_ballpark_a_regime_and_autocorrelation():
    found = Start(
        **HYBRID,
        ballpark="0.4 1995",
        regime=line(-2, 2, 0, block="1 2"),
        recruitment_blocks=short(-2, 2, -0.3) * 2,
    )
    state, plain = found.state, Start(**HYBRID).state
    f = np.log(
        state.numbers[10, :, 7].sum() / (state.numbers[10, :, 7] * np.exp(0.3 - state.z[10, :, 7])).sum()
    )
    assert state.misfits["ballpark"] == approx(np.log(0.4 / f) ** 2 / 2, rel=1e-4)
    assert state.recruits[:6] / plain.recruits[:6] == approx([1] * 5 + [np.exp(-0.3)])
    deviations = np.random.default_rng(1).normal(0, 0.4, 8)
    given = found.design.plan.recruitment._replace(
        sigma=0.4, autocorrelation=0.6, sigma_weight=0, deviation=deviations
    )
    given = given._replace(weight=np.ones(8), forecast_weight=np.zeros(8), is_late=np.zeros(8))
    ours = misfit.year_classes(given)[0]
    series = stats.multivariate_normal(cov=0.16 * 0.6 ** abs(np.arange(8) - np.arange(8)[:, None]))
    assert ours == approx(series.logpdf(0 * deviations) - series.logpdf(deviations))
    # Stock Synthesis penalises a late year once with the correlation, and once without.
    is_late = 1.0 * (np.arange(8) > 5)
    late = misfit.year_classes(given._replace(weight=1 - is_late, forecast_weight=is_late, is_late=is_late))
    assert sum(late) == approx(ours + is_late @ deviations**2 / (2 * 0.16))


@pytest.mark.parametrize(
    ("kind", "theirs"),
    [
        ("gamma", stats.gamma(16, scale=0.025).logpdf),
        ("beta", stats.beta(9.2, 13.8).logpdf),
        ("lognormal-mean", lambda x: stats.norm(0.4 - 0.005, 0.1).logpdf(np.log(x))),
    ],
)
def test_priors_are_scipys_but_for_a_constant(kind, theirs):
    x = np.array([0.25, 0.4, 0.6])
    ours = misfit.PRIORS[kind](x, Priors(x, 0.4, 0.1, 0.0, 1.0, 1.0, None))
    assert np.diff(ours) == approx(-np.diff(theirs(x)), rel=2e-3)


def test_gradients_match_finite_differences():
    changes = SAME["old fish as offsets too"] | {"deviations": 1, "f_method": "2 4 0.1 2 0"}
    changes |= {
        "male_m": line(-1, 1, 0.1, 3),
        "trawl": logistic("Trawl", "1 3") + line(5, 60, 25, 4) + fixed(3, 4, 0),
    }
    changes |= {"trawl_form": "1 1 0 0", "selectivity_blocks": short(-9, 9, 1, 4) * 2}
    changes |= {"q_lines": line(-3, 3, 0, prior="-0.5 0.2 6"), "female_m": line(0.05, 0.8, 0.3, 3)}
    problem = fitting.Problem(model(**changes).plan)
    x = np.random.default_rng(0).normal(0, 0.02, len(problem.space.labels))
    differences = [(problem(x + step)[0] - problem(x - step)[0]) / 2e-6 for step in 1e-6 * np.eye(len(x))]
    assert problem(x)[1] == approx(differences, rel=1e-5, abs=1e-3)
