"""Females per male, R, from each sex's total mortality Z (Hoenig and Hewitt 2005). Recruits arrive 1:1."""

import numpy as np
import pandas as pd

from sexdyn_core import text
from sexdyn_core.arrays import Array
from sexdyn_core.change_in_ratio.settings import Settings
from sexdyn_core.result import Estimate, Result


def share_dying(z: Array) -> Array:
    """The share that dies in a year: A = 1 − exp(−Z), with total mortality Z per year."""
    return -np.expm1(-z)


def in_cohort(z_female: Array, z_male: Array, years: Array) -> Array:
    """Females per male in one cohort: R = exp((Zm − Zf) t).

    Args:
        z_female, z_male: Zf and Zm, total mortality per year.
        years: t, the time since it recruited.
    """
    return np.exp((z_male - z_female) * years)


def after_pulse(z_female: Array, z_male: Array, season: Array = 0.0) -> Array:
    """Females per male in a stock that recruits once a year: R = (Am / Af) exp((Zm − Zf) α).

    Args:
        z_female, z_male: Zf and Zm, total mortality per year. A is `share_dying`.
        season: α, the fraction of a year since recruits arrived.
    """
    return share_dying(z_male) / share_dying(z_female) * in_cohort(z_female, z_male, season)


def after_step(z_unfished: Array, z_before: Array, z_after: Array, years: Array, delay: float = 0.0) -> Array:
    """Fished per unfished fish after a step in Z: R = Au ((1 − sn^n) / (1 − sn) + sn^n / (1 − so)).

    Here s = exp(−Z), just after a pulse. The first term holds the fish younger than the step, which have met
    only the new Z. The second holds the older ones, which met the old Z before it.

    Args:
        z_unfished: The other sex's Z, per year, of which Au is the `share_dying`.
        z_before, z_after: The fished sex's old and new Z, per year, which give so and sn.
        years: n, the years since the step.
        delay: Fish are counted only this many years past recruitment.
    """
    young = np.maximum(np.ceil(years - delay), 0)
    since = np.exp(-z_after * delay) * share_dying(z_after * young) / share_dying(z_after)
    before = np.exp(-z_after * years - z_before * (delay + young - years)) / share_dying(z_before)
    return (since + before) * share_dying(z_unfished) * np.exp(z_unfished * delay)


def calculate(settings: Settings) -> Result:
    female, male, delay = settings.female.z, settings.male.z, settings.delay
    seen = settings.recruit_ratio * in_cohort(female, male, delay)

    def stepped(years: Array) -> Array:
        if settings.fished_sex == "female":
            return settings.recruit_ratio * after_step(male, female, settings.z_after, years, delay)
        return settings.recruit_ratio / after_step(female, male, settings.z_after, years, delay)

    new = (settings.z_after, male) if settings.fished_sex == "female" else (female, settings.z_after)
    ratios = {
        "ratio_cohort": (
            settings.recruit_ratio * in_cohort(female, male, settings.years),
            f"One cohort, {text.counted(settings.years, 'year')} after recruitment",
        ),
        "ratio_continuous": (seen * male / female, "Whole stock, recruitment all year"),
        "ratio_pulse": (seen * after_pulse(female, male), "Whole stock, just after a yearly pulse"),
        "ratio_season": (
            seen * after_pulse(female, male, settings.season),
            f"Whole stock, {settings.season:g} of a year after the pulse",
        ),
        "ratio_step": (stepped(settings.years), f"{text.counted(settings.years, 'year')} after the step"),
        "ratio_limit": (settings.recruit_ratio * after_pulse(*new, delay), "Long after the step"),
    }
    estimates = {
        name: Estimate(r, label=label, unit="females per male") for name, (r, label) in ratios.items()
    }
    years, season = np.arange(max(16, settings.years + 1)), np.linspace(0, 1, 21)
    tables = {
        "after_step": pd.DataFrame({"years": years, "ratio": stepped(years)}),
        "by_season": pd.DataFrame({"season": season, "ratio": seen * after_pulse(female, male, season)}),
        "in_cohort": pd.DataFrame(
            {"years": years, "ratio": settings.recruit_ratio * in_cohort(female, male, years)}
        ),
    }
    pulse, step, limit = (
        text.number(estimates[f"ratio_{name}"].value) for name in ("pulse", "step", "limit")
    )
    finding = (
        f"Just after recruitment the stock holds {pulse} females per male; if {settings.fished_sex} Z steps to "
        f"{settings.z_after:g}, that becomes {step} after {text.counted(settings.years, 'year')} and {limit} in "
        "the end."
    )
    return Result("change-in-ratio", settings, finding, estimates, tables)
