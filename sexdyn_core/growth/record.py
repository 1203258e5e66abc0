"""A finished growth fit, as the analyses that start from it see it."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, fields
from typing import NamedTuple

import numpy as np
import pandas as pd

from sexdyn_core.errors import InputError
from sexdyn_core.fitting.intervals import FARTHEST_LINF
from sexdyn_core.growth import checks, naming
from sexdyn_core.growth.fits import Fit
from sexdyn_core.growth.sample import Summary
from sexdyn_core.growth.settings import Settings
from sexdyn_core.population.growth import VonBertalanffy
from sexdyn_core.population.types import SEXES, Floats, SexChange
from sexdyn_core.result import LINF_IN_REACH, Result
from sexdyn_core.settings import settled


class Plain(NamedTuple):
    """The von Bertalanffy curve of one group, which the published rules for M ask for whichever curve fits best."""

    curve: VonBertalanffy
    cv: float
    # Whether its L∞ is within reach of the data.
    is_firm: bool


@dataclass(frozen=True)
class GrowthFit:
    """Parameters have their result names, such as `female.linf`, since the user's values replace them by name.

    Attributes:
        point, draws: Of the reported curve. They are empty unless every group of fish has a curve.
        plain: By sex, or under "" for all the fish. A group whose fit failed has none.
        plain_linf: The draws of those curves' L∞, which a stored fit does not keep.
    """

    sex_change: SexChange
    sample: Summary
    point: dict[str, float]
    draws: dict[str, Floats]
    is_linf_firm: bool
    plain: dict[str, Plain]
    plain_linf: dict[str, Floats]

    @classmethod
    def of_fits(
        cls,
        sex_change: SexChange,
        sample: Summary,
        reported: Mapping[str, Fit],
        plain: Mapping[str, Fit],
        aged: Mapping[str, pd.DataFrame],
    ) -> "GrowthFit":
        """Each argument is by group."""
        point, draws = {}, {}
        for group, fit in reported.items():
            defining = fit.likelihood.parameters(fit.maximum.theta)
            for name, values in naming.named(fit.draws).items():
                if name in defining:
                    own = f"{group}.{name}" if group else name
                    point[own], draws[own] = float(fit.interval(name)[0]), values[:, 0]
        is_firm = all(checks.asymptote(fit, aged[group], "").passed for group, fit in reported.items())
        sound = {group: fit for group, fit in plain.items() if checks.is_sound(fit, aged[group])}
        return cls(
            sex_change,
            sample,
            point,
            draws,
            is_firm,
            {group: _plain(fit, aged[group]) for group, fit in sound.items()},
            {group: np.ravel(fit.draws.curve.linf) for group, fit in sound.items()},
        )

    def k(self, sex: str = "") -> float:
        """What an M may be a multiple of: one sex's k, or the mean of both. An S-shaped curve's will not do."""
        if not self.point or self.sample.model in naming.S_SHAPED:
            return np.nan
        kinds = (naming.kind_from(self.sample.model, naming.of_sex(self.point, own)) for own in SEXES)
        rates = {own: float(kind.curve.k) for own, kind in zip(SEXES, kinds, strict=True)}
        return rates[sex] if sex in SEXES else sum(rates.values()) / 2

    def tables(self) -> dict[str, pd.DataFrame]:
        """What `of` needs, once the result has been stored."""
        rows = [(group, *own.curve, own.cv, own.is_firm) for group, own in self.plain.items()]
        return {
            "sample": pd.DataFrame([asdict(self.sample)]),
            "von_bertalanffy": pd.DataFrame(rows, columns=["group", "linf", "k", "t0", "cv", "is_firm"]),
            **({"draws": pd.DataFrame(self.draws)} if self.draws else {}),
        }

    @classmethod
    def of(cls, result: Result) -> "GrowthFit":
        """The one door by which a stored result becomes a record again."""
        if isinstance(result.record, cls):
            return result.record
        if result.analysis != "growth" or "sample" not in result.tables:
            raise InputError("This analysis needs a growth fit with ages. Fit aged fish first.", "data")
        facts, draws = result.tables["sample"].iloc[0].dropna(), result.tables.get("draws", pd.DataFrame())
        sample = Summary(
            **{field.name: facts[field.name] for field in fields(Summary) if field.name in facts}
        )
        rows = result.tables.get("von_bertalanffy", pd.DataFrame()).itertuples()
        return cls(
            sex_change=settled(result.settings_as(Settings).sex_change),
            sample=sample,
            point={name: settled(result.estimates[name].value) for name in draws},
            draws={name: column.to_numpy() for name, column in draws.items()},
            is_linf_firm=_is_linf_firm(result, sample.longest),
            plain={
                row.group: Plain(VonBertalanffy(row.linf, row.k, row.t0), row.cv, row.is_firm) for row in rows
            },
            plain_linf={},
        )


def _plain(fit: Fit, fish: pd.DataFrame) -> Plain:
    linf, k, t0 = (float(fit.interval(name)[0]) for name in ("linf", "k", "t0"))
    return Plain(VonBertalanffy(linf, k, t0), fit.cv, checks.asymptote(fit, fish, "").passed)


def _is_linf_firm(fit: Result, longest: float) -> bool:
    if fit.verdict is None:
        # A fit from before checks had keys.
        asymptotes = [found.value or 0 for name, found in fit.estimates.items() if "linf" in name]
        return max(asymptotes) <= FARTHEST_LINF * longest
    return all(check.passed for check in fit.checks if check.key.endswith(LINF_IN_REACH))
