"""A finished status, as a stock at age that can be stepped through the years."""

from dataclasses import dataclass, replace

import numpy as np

from sexdyn_core.population.life_history import GrowthGroups, LifeHistory
from sexdyn_core.population.natural_mortality import OLDEST
from sexdyn_core.population.rule import Rule
from sexdyn_core.population.types import SEXES, Value
from sexdyn_core.result import Result
from sexdyn_core.settings import split_multiple
from sexdyn_core.status import inputs

GROUPS = GrowthGroups(9, 2.7)
# Ages are followed until M alone has left exp(−this) of the fish. The last is a plus group.
NEGLIGIBLE = 6.5


@dataclass(frozen=True)
class Standing:
    """The life history and the present rule, each also with its draws. `m` is None where it had to be assumed."""

    life: LifeHistory
    rule: Rule
    draws: LifeHistory
    drawn_rule: Rule
    m: float | None

    @classmethod
    def of(
        cls, result: Result, m: float | str | None = None, k: float | None = None, most: int | None = None
    ) -> "Standing":
        """`m` or `k` give the time scale, in place of the result's own. It keeps at most so many draws."""
        values, units, draws = (
            result.settings.flat(),
            result.tables["units"].iloc[0],
            result.tables["draws"][:most],
        )
        known = {
            sex: float(units.astype(object).fillna(0)[name])
            for sex in ("", *SEXES)
            if (name := f"m_{sex}".rstrip("_")) in units
        }
        if m and not split_multiple(m, "k")[1]:
            known = dict.fromkeys(known, float(m))
        elif k:
            known = {sex: k * inputs.own(values, sex, "m_over_k") for sex in known}
        rates = {
            sex: rate or next(filter(None, known.values()), inputs.USUAL_M) for sex, rate in known.items()
        }
        mean = float(np.mean(list(rates.values())))
        ages = np.arange(0.0, np.clip(np.ceil(NEGLIGIBLE / min(rates.values())), 4, OLDEST) + 1)

        def at_age(life: LifeHistory) -> LifeHistory:
            return replace(life, ages=ages, plus_group=True).in_growth_groups(GROUPS)

        def rule(f: Value, half: Value, width: Value) -> Rule:
            return replace(
                inputs.rule(values), f=f * mean, capture_length=half, capture_width=width, spread="normal"
            )

        names = ("f_over_m", "length_at_capture", "capture_width")
        drawn = {name: column.to_numpy(float) for name, column in draws.items()}
        life = inputs.life_history(
            values | {n: drawn[n] for n in drawn if n in values},
            rates,
            drawn["linf_factor"],
            drawn["m_factor"],
        )
        drawn["f_over_m"] = drawn["f_over_m"] * drawn["m_factor"]
        return cls(
            at_age(inputs.life_history(values, rates)),
            rule(*(result.estimates[name].value or 0.0 for name in names)),
            at_age(life),
            rule(*(drawn[name] for name in names)),
            mean if any(known.values()) else None,
        )
