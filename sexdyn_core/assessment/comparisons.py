"""Refits that show what the answer rests on: a retrospective, the sexes pooled, and a profile over M."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.assessment import checks, report, starts, variants
from sexdyn_core.assessment.plan import SEXES
from sexdyn_core.assessment.quantities import Quantities
from sexdyn_core.assessment.synthesis.results import Theirs
from sexdyn_core.result import Estimate, Progress

if TYPE_CHECKING:
    from sexdyn_core.assessment.fitting import Fit

# The values of M in a profile, over the model's own, going outwards on each side.
PROFILE = ((0.9, 0.8, 0.7, 0.6), (1.1, 1.2, 1.35, 1.5))
PROFILE_PARTS = ("index", "lengths", "ages", "recruitment", "priors")


@dataclass(frozen=True)
class Part:
    estimates: dict[str, Estimate] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)


def retrospective(fit: "Fit", peels: int, progress: Progress) -> Part:
    from sexdyn_core.assessment import fitting

    years, near, curves, errors, failed = fit.plan.years, fit, [], [], []
    for peel in range(1, (peels := min(peels, len(years) // 2)) + 1):
        last = int(years[-1 - peel])
        progress((peel - 1) / peels, f"Refitting up to {last}")
        if not (refit := fitting.refit(variants.up_to(fit.plan, last), near)).convergence.settled:
            failed.append(last)
            continue
        near, spawning = refit, refit.state.spawning[:-peel]
        curves.append(pd.DataFrame({"last_year": last, "year": years[:-peel], "ssb_female": spawning}))
        errors.append(spawning[-1] / fit.state.spawning[-1 - peel] - 1)
    warnings = [
        f"The retrospective fit up to {text.listed(failed)} did not converge, and is left out."
    ] * bool(failed)
    if not curves:
        return Part(warnings=warnings)
    rho = Estimate(float(np.mean(errors)), label="Retrospective bias (Mohn's rho)")
    return Part({"mohn_rho": rho}, {"retrospective": pd.concat(curves, ignore_index=True)}, warnings)


def _spawning(fit: "Fit") -> pd.DataFrame:
    return pd.DataFrame({"year": fit.plan.years, "ssb_female": fit.state.spawning})


def _beside(fit: "Fit", name: str, words: str) -> Part:
    """Another fit's main estimates, under its `name`."""
    own = report.estimates(fit.plan, Quantities(fit))
    wanted = {key: own[key] for key in ("ssb_female", "depletion", "msy")}
    wanted |= (
        {"m": replace(own["female.m"], label=own["female.m"].label.removeprefix("Female "))}
        if fit.plan.is_pooled
        else {}
    )
    estimates = {f"{name}.{key}": replace(one, label=f"{words}: {one.label}") for key, one in wanted.items()}
    return Part(estimates, {name: _spawning(fit)})


def pooled(fit: "Fit") -> Part:
    from sexdyn_core.assessment import fitting

    found = fitting.fit(variants.pooled(fit.plan), fit, is_far=starts.has_many_curves(fit))
    if not found.convergence.settled or checks.unsupplied(found):
        return Part(
            warnings=["With the sexes pooled the fit did not converge, so that comparison is left out."]
        )
    return _beside(found, "pooled", "Sexes pooled")


def base(fit: "Fit") -> Part:
    """The model as it stands, to draw under a changed one."""
    if not fit.convergence.settled:
        return Part(warnings=["The model as it stands did not converge, so that comparison is left out."])
    return _beside(fit, "base", "As the model stands")


def synthesis(fit: "Fit", theirs: Theirs) -> Part:
    """Stock Synthesis's own results, beside our fit of the same model."""
    gaps, unit = checks.differences(fit, theirs), fit.plan.spawning_unit
    estimates = {
        "synthesis.difference": Estimate(
            gaps.abs().max(), label="Largest relative difference from Stock Synthesis"
        ),
        "synthesis.ssb_unfished": Estimate(theirs.unfished, label="Stock Synthesis: unfished", unit=unit),
        "synthesis.negative_log_likelihood": Estimate(
            theirs.misfit, label="Stock Synthesis: negative log-likelihood"
        ),
    }
    return Part(estimates, {"synthesis": theirs.by_year})


def profile(fit: "Fit", progress: Progress) -> Part:
    """How much worse the fit is at each M of one sex, with all else that the model estimates refitted."""
    from sexdyn_core.assessment import fitting

    if not variants.has_one_m(fit.plan):
        return Part(warnings=["There is no profile over M, since this model's M differs by age or year."])
    rows, failed = [], []
    for at, sex in enumerate(SEXES):
        own = float(fit.best[0][fit.plan.lives[0].m[at][0]])
        rows.append(_profile_row(sex, own, fit, fit))
        for side, factors in enumerate(PROFILE):
            progress((2 * at + side) / 4, f"Refitting at other values of {sex} M")
            near = fit
            for m in own * np.array(factors):
                found = fitting.refit(variants.with_m(fit.plan, {sex: m}), near)
                if not found.convergence.settled:
                    failed.append(f"{sex} M {m:.3g}")
                    continue
                near = found
                rows.append(_profile_row(sex, m, found, fit))
    table = pd.DataFrame(rows).sort_values(["sex", "m"], ignore_index=True)
    return Part(
        tables={"profile": table},
        warnings=[f"The profile did not converge at {text.listed(failed)}."] * bool(failed),
    )


def _profile_row(sex: str, m: float, found: "Fit", fit: "Fit") -> dict[str, object]:
    """The changes in negative log-likelihood."""
    own, best, total = found.state.misfits, fit.state.misfits, found.cost - fit.cost
    parts = {name: float(own[name] - best[name]) for name in PROFILE_PARTS if name in best}
    other = total - sum(parts.values())
    return {
        "sex": sex,
        "m": m,
        "total": total,
        **parts,
        "other": other,
        "ssb_female": found.state.spawning[-1],
    }
