"""The fished sex's Z before and after a step, without assuming that the stock has settled."""

import numpy as np

from sexdyn_core.arrays import Array
from sexdyn_core.change_in_ratio import counts, runs_of_years, theory
from sexdyn_core.change_in_ratio.settings import RATES, Settings
from sexdyn_core.data.dataset import Dataset
from sexdyn_core.errors import InputError
from sexdyn_core.fitting import curvature, intervals, profiles
from sexdyn_core.result import Check, Estimate, Result

Z = profiles.LogRange(*RATES)
RATIO = profiles.LogRange(0.01, 100)
ASSUMPTIONS = (
    ("The unfished sex's Z is known and constant.", "Both estimates of Z scale with the value given."),
    (
        "The sexes recruit in the given ratio and are equally catchable.",
        "Both estimates of Z are off, the same way.",
    ),
    ("Mortality changed once, in the given year.", "A gradual rise makes the last Z too low."),
    (
        "Recruitment is steady, and the survey follows its pulse.",
        "Falling recruitment mimics rising mortality.",
    ),
)


def estimate(settings: Settings, data: Dataset) -> Result:
    years, warnings, checks = counts.by_year(settings, data)
    used = years[years["used"]]
    counts.require_years(len(used), 3, settings)
    step = _step_year(settings, used["year"].to_numpy())
    sign = 1 if settings.fished_sex == "female" else -1

    def log_ratio(before: float, after: float, at: Array) -> Array:
        fished = theory.after_step(settings.z_unfished, before, after, np.maximum(at - step, 0))
        return np.log(settings.recruit_ratio) + sign * np.log(fished)

    at, observed = used["year"].to_numpy(), np.log(used["ratio"].to_numpy())

    def by_z(x: Array) -> Array:
        return log_ratio(Z.value(x[0]), Z.value(x[1]), at) - observed

    def z_pair(x: Array) -> Array:
        """The two Z from the larger of them and the ratio of the shares dying: any such pair is valid."""
        ratio = RATIO.value(x[1])
        shares = theory.share_dying(Z.value(x[0])) * np.array([min(1, 1 / ratio), min(1, ratio)])
        return -np.log1p(-shares)

    def by_ratio(x: Array) -> Array:
        before, after = z_pair(x)
        return log_ratio(before, after, at) - observed

    minima = profiles.search(by_z, np.full(2, 0.6), starts=2)
    before, after = Z.value(minima[0].x)
    df = len(used) - 2
    # Counting error is a floor: a few years can fall on the curve by luck.
    variance = max(minima[0].cost / df, float(np.mean(1 / used["females"] + 1 / used["males"])))
    allowed = variance * intervals.student(df) ** 2
    # Near its best fit the model is a regression on the logarithms of the two shares dying.
    shares = np.log(theory.share_dying(np.array([before, after])))

    def by_shares(rows: Array) -> Array:
        # A step of the differences must not carry a share past 1.
        z = -np.log1p(-np.exp(rows - 2 * curvature.STEP))
        return log_ratio(z[:, :1], z[:, 1:], at)

    design = curvature.slopes(by_shares, shares)[1].T
    runs = runs_of_years.if_seen(settings.year_errors, at, design, -by_z(minima[0].x))

    def widened(weights: Array) -> float:
        plain = np.sqrt(allowed * weights @ np.linalg.pinv(design.T @ design) @ weights)
        return allowed * (max(np.abs(runs.offsets(weights)).max() / max(plain, 1e-12), 1) ** 2 if runs else 1)

    estimates = {}
    for index, (name, z) in enumerate((("before", before), ("after", after))):
        found = profiles.profile(by_z, minima, index, widened(np.eye(2)[index]))
        inside = 0.005 < minima[0].x[index] < 0.995
        label = f"{settings.fished_sex.capitalize()} Z {name} the step"
        estimates[f"z_{name}"] = Estimate(
            z if inside else None, Z.value(found.lower), Z.value(found.upper), label, "per year"
        )
    ratio = theory.share_dying(after) / theory.share_dying(before)
    start = profiles.Fit(np.array([Z.position(max(before, after)), RATIO.position(ratio)]), minima[0].cost)
    found = profiles.profile(by_ratio, [start], 1, widened(np.array([-1, 1])))
    known = all(z.value is not None for z in estimates.values())
    estimates["mortality_ratio"] = Estimate(
        ratio if known else None,
        RATIO.value(found.lower),
        RATIO.value(found.upper),
        f"{settings.fished_sex.title()} mortality after {step}",
        "times that before",
    )

    spanned = years["year"].between(at.min(), at.max())
    years.loc[spanned, "fitted"] = np.exp(log_ratio(before, after, years["year"][spanned].to_numpy()))
    finding = (
        f"After {step}, {settings.fished_sex} mortality was "
        f"{counts.times(estimates['mortality_ratio'], 'what it had been')}."
    )
    checks.append(counts.long_enough(len(used), runs is not None, estimates["mortality_ratio"]))
    warnings += [counts.RUNS_SEEN] * (runs is not None)
    checks.append(
        Check(
            "determined",
            "A step in Z explains the ratios",
            known,
            "The step cannot be estimated: no plausible Z explains these ratios.",
            "Check the unfished sex's Z, the ratio at recruitment and the year of the step.",
            "unsupported",
        )
    )
    resolved = settings.changed({"step_year": step, "first_year": int(at.min()), "last_year": int(at.max())})
    tables = {"by_year": years, "assumptions": counts.assumptions(*ASSUMPTIONS)}
    return Result("change-in-ratio", resolved, finding, estimates, tables, warnings, checks=checks)


def _step_year(settings: Settings, years: Array) -> int:
    if settings.z_unfished is None:
        raise InputError(
            "This method needs the total mortality of the unfished sex (z_unfished). Give its known value.",
            "z_unfished",
        )
    step = int(years.min()) if settings.step_year is None else settings.step_year
    if step >= years.max():
        raise InputError(
            f"No survey follows a step in {step}. Choose a year of the step before {years.max()}.",
            "step_year",
        )
    return step
