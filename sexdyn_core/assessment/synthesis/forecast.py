"""Reads the forecast file. It leaves the fit alone, so what we cannot project is left out with a warning."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from sexdyn_core.assessment.model.records import DEAD, NUMBER, RETAINED, WEIGHT
from sexdyn_core.assessment.plan import ControlRule, Forecast, Outlook, Years
from sexdyn_core.assessment.synthesis.data import DataFile
from sexdyn_core.assessment.synthesis.starter import Starter
from sexdyn_core.assessment.synthesis.values import Values

MOST_YEARS = 200
NEW_FORM = -12345
MSY_AS = {0: "peak", 1: "spr", 2: "peak", 3: "target", 4: "last", 5: "economic"}
LEVELS = {-1: "none", 0: "one year", 1: "spr", 2: "msy", 3: "target", 4: "recent", 5: "given"}
MSY_NAMES = {
    "peak": "the peak of yield",
    "spr": "the SPR target",
    "target": "the biomass target",
    "last": "the last F",
}
LEVEL_NAMES = MSY_NAMES | {"msy": "MSY", "recent": "the recent F", "given": "a given F"}
COUNTED_AS = {2: (DEAD, WEIGHT), 3: (RETAINED, WEIGHT), 5: (DEAD, NUMBER), 6: (RETAINED, NUMBER)}
CONTROL_RULES = {
    0: None,
    1: ControlRule(ramps="catch", buffers="f"),
    2: ControlRule(ramps="f", buffers="f"),
    3: ControlRule(ramps="catch", buffers="catch"),
    4: ControlRule(ramps="f", buffers="catch"),
}
# Any other code takes the recruits from the stock-recruit curve, and the anchor from the unfished stock.
RECRUITS_FROM = {2: "virgin", 3: "recent", 4: "recent"}
RECRUITS_ARE_MULTIPLIED = (1, 2, 4)
ANCHORS = {1: "virgin", 3: "msy"}
BENCHMARKS = {0: "none", 1: "usual", 2: "with F0.1", 3: "with a biomass limit"}
GIVEN_AS: dict[float, Any] = {2: "dead", 3: "retained", 99: "f"}
# The factors of the new form.
SELECTIVITY, MIX, RECRUITS = 10, 11, 12


class ForecastFile(NamedTuple):
    outlook: Outlook
    # These have year classes even if we do not project them.
    years: int
    warnings: list[str]


def read(content: str, name: str, data: DataFile, starter: Starter) -> ForecastFile:
    return _Reader(
        Values(content, name, "Is this the forecast file of this model?", data.values.met), data
    ).read(starter)


def _note_uses(values: Values, outlook: Outlook) -> None:
    values.uses(f"MSY as {MSY_NAMES[outlook.msy_as]}")
    if (own := outlook.forecast) is None:
        return
    values.uses(f"a forecast at {LEVEL_NAMES[own.level]}")
    number = next(number for number, rule in CONTROL_RULES.items() if rule == own.rule)
    for option, is_used in {
        f"control rule {number}": number,
        "given catches in the forecast": own.given,
        "limits or shares in the forecast": own.fleet_limits or own.groups or np.isfinite(own.total_limit),
        "a listed relative F": own.mix,
        "forecast recruits from the past or from R0": own.recruits != "curve",
    }.items():
        values.uses(option, is_used)


class _Reader:
    def __init__(self, values: Values, data: DataFile) -> None:
        self.values, self.data, self.unbuilt = values, data, list[str]()

    def read(self, starter: Starter) -> ForecastFile:
        values = self.values
        benchmarks = BENCHMARKS[values.whole("the choice of reference points", 0, 3)]
        msy_as: Any = values.option("the basis of MSY", MSY_AS)
        if msy_as == "economic":
            values.number("the units of MSY")
            list(values.rows(4, "costs and prices"))
        spr, target = values.within("the SPR target", -1, 1), values.within("the biomass target", -1, 1)
        if benchmarks == "with a biomass limit":
            values.number("the biomass limit")
        biology, selectivity, mix, _, recruitment = (self._years() for _ in range(5))
        mix_as_forecast = values.whole("the basis of the fleets' relative F", 0, 2) == 2
        level = values.option("the kind of forecast", LEVELS)
        last = (self.data.last, self.data.last)
        forecast = Forecast(1, "recent", last, selectivity_years=last) if level == "one year" else None
        if level not in ("none", "one year"):
            forecast = self._forecast(level)
        if benchmarks == "with F0.1" and "target" in (level, msy_as if level == "msy" else ""):
            self.unbuilt.append("F0.1")
        if level == "msy" and msy_as == "economic":
            self.unbuilt.append("maximum economic yield")
        is_own = msy_as != "economic" and not (benchmarks == "with F0.1" and msy_as == "target")
        oldest = self.data.max_age
        outlook = Outlook(
            biology_years=biology,
            selectivity_years=selectivity,
            recruitment_years=recruitment,
            mix_years=forecast.mix_years if forecast and mix_as_forecast else mix,
            mix=forecast.mix if forecast and mix_as_forecast else None,
            msy_as=msy_as if is_own else "peak",
            spr_target=spr if 0 < spr < 1 else 0.4,
            biomass_target=target if 0 < target < 1 else 0.4,
            is_target_of_virgin=starter.is_target_of_virgin,
            f_unit=starter.f_unit,
            f_ages=(min(*starter.f_ages, oldest), min(max(starter.f_ages), oldest)),
            summary_age=min(starter.summary_age, oldest),
            forecast=None if self.unbuilt else forecast,
        )
        warnings = [
            f"There is no forecast, since {values.name} uses {what}, which sexdyn does not have."
            for what in self.unbuilt
        ]
        if not is_own:
            warnings.append(
                "MSY is the peak of yield here, where the model takes F0.1 or the economic optimum for it."
            )
        _note_uses(values, outlook)
        return ForecastFile(outlook, forecast.years if forecast else 0, warnings)

    def _span(self, *ends: float) -> Years:
        """−999 is the first year, and 0 or less counts back from the last."""
        first, last = self.data.first, self.data.last
        low, high = (int(min(max(last + year if year <= 0 else year, first), last)) for year in ends)
        return low, max(low, high)

    def _years(self) -> Years:
        return self._span(*self.values.numbers(2, "a range of years"))

    def _fleet(self, where: str, number: float) -> str:
        if not 1 <= number <= len(self.data.fleets):
            self.values.fault(
                f"names fleet {number:g}, but the data file defines {len(self.data.fleets)}.", where
            )
        return self.data.fleets["fleet"][int(number) - 1]

    def _season(self, number: float) -> int:
        return int(np.clip(number, 1, len(self.data.seasons))) - 1

    def _averaged_years(self) -> dict[int, Years]:
        values, first = self.values, self.values.number("the forecast's ranges of years")
        if first != NEW_FORM:
            found = {
                SELECTIVITY: self._span(first, values.number("a year")),
                MIX: self._years(),
                RECRUITS: self._years(),
            }
            if values.whole("the forecast's selectivity", 0, 1):
                del found[SELECTIVITY]
            return found
        rows = [row for _, row in values.rows(4, "the forecast's ranges of years")]
        found = {
            int(factor): self._span(*years)
            for factor, method, *years in rows
            if method or factor > SELECTIVITY
        }
        if set(found) & {1, 2, 3}:
            self.unbuilt.append("biology averaged over past years")
        return found

    def _forecast(self, level: Any) -> Forecast:
        values, last = self.values, self.data.last
        years = max(values.whole("the number of forecast years", 0, MOST_YEARS), 1)
        multiplier, averaged = values.number("the forecast's F"), self._averaged_years()
        rule = CONTROL_RULES[values.whole("the control rule", 0, 4)]
        top, bottom = values.numbers(2, "the control rule's biomass levels")
        if bottom < 0:
            values.number("the control rule's level of protection")
            self.unbuilt.append("a control rule with a level of protection")
        buffer = {0: values.number("the control rule's buffer")}
        if buffer[0] < 0:
            buffer = {int(abs(year)): share for _, (year, share) in values.rows(2, "yearly buffers")}
        loops, first_with_deviations = values.numbers(2, "the forecast's loops")
        recruits: Any = RECRUITS_FROM.get(kind := int(values.number("its recruits")), "curve")
        factor = values.number("the multiplier of its recruits")
        anchor: Any = ANCHORS.get(int(values.number("the control rule's anchor")), "unfished")
        limits_from = int(values.number("the first year of limits"))
        if values.number("the error of implementation") > 0:
            self.unbuilt.append("error of implementation")
        values.numbers(3, "the options of the rebuilder")
        is_mix_listed = values.whole("the source of the fleets' relative F", 0, 2) == 2
        counted_as = values.option("the basis of limits and shares", COUNTED_AS | {0: COUNTED_AS[2]})
        mix = (
            {
                (self._season(row[0]), self._fleet(where, row[1])): row[2]
                for where, row in values.rows(3, "relative F")
            }
            if is_mix_listed
            else None
        )
        forecast = Forecast(
            years=years,
            level=level,
            mix_years=averaged.get(MIX, (last, last)),
            mix=mix,
            multiplier=multiplier,
            selectivity_years=averaged.get(SELECTIVITY),
            rule=rule if loops > 1 else None,
            top=top if top >= 0 else None,
            bottom=bottom,
            anchor=anchor,
            buffer=buffer,
            recruits=recruits,
            recruits_factor=factor if kind in RECRUITS_ARE_MULTIPLIED else 1.0,
            recruits_years=averaged.get(RECRUITS, (self.data.first, last)),
            is_set_ahead=first_with_deviations > 2,
            limits_from=limits_from,
            counted_as=counted_as,
        )
        return replace(forecast, **self._limits(), given=self._given())

    def _limits(self) -> dict[str, Any]:
        values = self.values
        fleets = {
            self._fleet(where, row[0]): row[1]
            for where, row in values.rows(2, "limits by fleet")
            if row[1] >= 0
        }
        total = min((row[1] for _, row in values.rows(2, "limits by area") if row[1] >= 0), default=np.inf)
        groups = {
            self._fleet(where, row[0]): int(row[1]) for where, row in values.rows(2, "groups") if row[1] > 0
        }
        rows = values.rows(1 + max(groups.values()), "the groups' shares") if groups else ()
        shares = {int(row[0]): tuple(row[1:]) for _, row in rows}
        return {"fleet_limits": fleets, "total_limit": total, "groups": groups, "shares": shares}

    def _given(self) -> dict[tuple[int, int, str], Any]:
        values, found = self.values, {}
        basis = values.number("the basis of the given catches")
        for where, row in values.rows(5 if basis == -1 else 4, "given catches"):
            if (own := row[4] if basis == -1 else basis) not in GIVEN_AS:
                values.fault(f"has a catch of basis {own:g}, which must be 2, 3 or 99.", where)
            found[int(row[0]), self._season(row[1]), self._fleet(where, row[2])] = (
                max(row[3], 0),
                GIVEN_AS[own],
            )
        values.whole("the closing 999", 999, 999)
        return found
