"""A finished catch curve, as the analyses that take their present F from it see it."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from sexdyn_core.errors import InputError
from sexdyn_core.mortality.settings import Settings
from sexdyn_core.population.equilibrium import SampledAges
from sexdyn_core.population.types import Floats
from sexdyn_core.result import Check, Result

# What was given to a catch curve, and holds for whatever rests on it: its name there, and among a species' settings.
SHARED = {name: name for name in ("m", "female.m", "male.m", "m_cv", "size_limit")} | {
    "max_age": "oldest_age"
}


@dataclass(frozen=True)
class TotalMortality:
    """Z of all the fish, from which F follows under any schedule of M. It is NaN where the curve gives no way to F."""

    z: float
    draws: Floats
    sampled: SampledAges

    def table(self) -> pd.DataFrame:
        """What `of` needs beside the draws, once the result has been stored."""
        return pd.DataFrame([{"z": self.z, **self.sampled._asdict()}])

    @classmethod
    def of(cls, result: Result) -> "TotalMortality":
        """The one door by which a stored result becomes a record again."""
        if isinstance(result.record, cls):
            return result.record
        if result.analysis != "mortality":
            raise InputError("The second result must be one of mortality, to give the present F.", "data")
        draws, reported = result.tables["draws"]["z"].to_numpy(float), result.estimates["z"].value or np.nan
        if "sampled_ages" not in result.tables:
            return cls(reported if len(result.tables["conversion"]) else np.nan, draws, _of_version_2(result))
        z, first, plus, in_full, are_landings = result.tables["sampled_ages"].iloc[0]
        sampled = SampledAges(
            int(first), None if pd.isna(plus) else int(plus), bool(in_full), bool(are_landings)
        )
        return cls(float(z), draws * z / reported, sampled)


def _of_version_2(result: Result) -> SampledAges:
    """It did not say whether the fish were landings. That matters only where `fully_vulnerable` already warns."""
    pooled = result.tables["by_age"].query("sex == 'all'")
    plus = int(pooled["age"].max()) if pooled["plus_group"].any() else None
    in_full = all(check.passed for check in result.checks if check.key == "fully_vulnerable")
    return SampledAges(int(result.tables["catch_curves"]["first_age"].iloc[0]), plus, in_full)


def given(result: Result) -> dict[str, float]:
    guessed, chosen = set(result.tables["suggestions"]["setting"]), result.settings_as(Settings).chosen()
    # A stored result lists every setting, so an M that was guessed would seem to be known exactly.
    guessed |= set() if chosen.get("m_cv") else {"m_cv"}
    return {SHARED[name]: value for name, value in chosen.items() if name in SHARED and name not in guessed}


def inherited(result: Result) -> list[Check]:
    """F comes from the pooled curve, and M is judged where it is used.

    Without a present F there are still reference points, so each is a caution at worst.
    """
    return [
        replace(check, severity="caution").of("mortality", "From the catch curve")
        for check in result.checks
        if not check.passed
        and not check.key.startswith(("female.", "male."))
        and check.key not in ("m_known", "z_above_m", "f_explains_z")
    ]
