import numpy as np
from pytest import approx
from scipy import stats

from sexdyn_core import growth, read
from sexdyn_core.fitting import sampling
from sexdyn_core.fitting.convergence import sampler_checks
from sexdyn_core.growth.examples import simulate
from tests.support import assert_presentable


def test_nuts_recovers_a_known_normal_from_a_poor_guess():
    precision = np.linalg.inv([[4, 1.8], [1.8, 1]])
    found = sampling.sample(
        lambda x: (x - 3) @ precision @ (x - 3) / 2, np.zeros(2), np.eye(2), 1, 1000, lambda share: None
    )
    assert found.pooled.mean(axis=0) == approx([3, 3], abs=0.15)
    assert np.cov(found.pooled.T).ravel() == approx([4, 1.8, 1.8, 1], rel=0.12)


def test_leave_one_out_matches_the_closed_form_for_a_normal_mean():
    rng = np.random.default_rng(0)
    y = rng.normal(size=12)
    draws = rng.normal(y.mean(), 12**-0.5, 20_000)
    exact = stats.norm.logpdf(y, (y.sum() - y) / 11, (1 + 1 / 11) ** 0.5)
    assert sampling.leave_one_out(stats.norm.logpdf(y[:, None], draws))[0] == approx(exact, abs=0.02)


def test_chains_that_disagree_fail_the_checklist():
    apart = np.random.default_rng(0).normal(size=(4, 500)) + np.arange(4)[:, None]
    checks = sampler_checks(sampling.diagnostics({"k": apart}), 3)
    assert [(check.passed, check.severity) for check in checks] == [
        (False, "unsupported"),
        *[(False, "caution")] * 2,
    ]


def test_the_posterior_agrees_with_maximum_likelihood_on_a_large_sample():
    data = read(simulate(10_000, gonads=0.2))
    ml, bayes = (
        growth.run(growth.Settings(model="triphasic", method=method, draws=500), data)
        for method in ("ml", "bayes")
    )
    for name in ("h", "g", "g_second", "age_at_sex_change", "cv"):
        a, b = ml.estimates[name], bayes.estimates[name]
        assert [b.lower, b.upper] == approx([a.lower, a.upper], abs=0.2 * (a.upper - a.lower))
    best = bayes.tables["ranking"].iloc[0]
    assert [best["looic"], best["dic"]] == approx([best["aic"]] * 2, abs=2)
    assert bayes.tables["checks"]["passed"].all()
    assert_presentable(bayes)
