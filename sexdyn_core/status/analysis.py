"""From measured fish to each sex's SPR, and the size limits that would keep it at the target."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from sexdyn_core import growth, species, text
from sexdyn_core.data import Dataset, Table, as_dataset
from sexdyn_core.errors import InputError
from sexdyn_core.growth.record import GrowthFit
from sexdyn_core.population.natural_mortality import hamel_cope
from sexdyn_core.population.types import SEXES, Floats
from sexdyn_core.result import Check, Estimate, Housekeeping, Progress, Result, no_progress, suggestions
from sexdyn_core.settings import named
from sexdyn_core.species import otherwise, unknown_m
from sexdyn_core.species.building import inherited
from sexdyn_core.species.fitting import are_landings, with_sex_change
from sexdyn_core.species.otherwise import Case
from sexdyn_core.status import checks, doubt, examples, fitting, inputs, report
from sexdyn_core.status.doubt import Noise, Refits
from sexdyn_core.status.inputs import Inputs
from sexdyn_core.status.model import HIGHEST, LOWEST, Model
from sexdyn_core.status.settings import Settings

USES = (
    "length",
    "sex",
    "maturity",
    "size_limit",
    "every_length",
    "every_age",
    "open_classes",
    "single_lengths",
    "raised_counts",
)
# The fish, perhaps after their growth fit.
Data = Table | tuple[Result, Table] | None
# The plane of L∞ and M/k reaches at least this far, as logarithms, and the draws stop at this many s.d.
PLANE_REACH, FARTHEST_DRAW = (0.2, 0.6), 2.8
DRAWS_A_YEAR = 120
# A mild dome: where the gear starts to take fewer, and the width of that fall, as shares of L∞.
DOME = (0.7, 0.45)


def run(settings: Settings | None = None, data: Data = None, progress: Progress = no_progress) -> Result:
    """Each sex's SPR from the lengths of a catch. Without `data`, of a simulated grouper that changes sex."""
    return _run(Settings.or_defaults(settings), data, is_glance=False)


def glance(settings: Settings, data: Data) -> Result:
    """The finding and the fitted lengths with no intervals, quickly enough to follow a slider."""
    return _run(settings, data, is_glance=True)


def _run(settings: Settings, given: Data, is_glance: bool) -> Result:
    if given is None:
        settings, given = settings.changed(examples.SETTINGS | settings.chosen()), examples.example()
    fit, fish = given if isinstance(given, tuple) and len(given) == 2 else (None, given)
    data = as_dataset(fish, "measured fish").for_one_run()
    lengths = _all_measured(data)
    found, seen = inputs.of_sample(settings, data, lengths)
    fit = _growth_fit(found, data, fit, settings.length_marks)
    grown = GrowthFit.of(fit) if fit else None
    found.guessed_m = _guessed_m(found, data, fit)
    inputs.complete(found, settings, data, seen, grown)

    values, unit = found.values, lengths.length_unit or ""
    limit = values["size_limit"] or 0
    is_cut = bool(limit) and values["sample"] != "survey" and are_landings(lengths, limit)
    if limit >= seen.long[""]:
        raise InputError(
            "Nearly all these fish are under the size limit. Give it in their unit.", "size_limit"
        )
    seen = seen.over(limit) if is_cut else seen
    rates = inputs.rates_of(values, grown)

    def model_of(own: dict[str, Any]) -> Model:
        hides_gear = is_cut or (not limit and values["sample"] != "survey")
        return Model(inputs.life_history(own, rates), inputs.rule(own), seen, hides_gear)

    model = model_of(values)
    x = fitting.best(model, seen.pooled[None])[0]

    shares = model.shares(x[None])[0]
    female = (
        report.female_share(model, shares, report.middles(model))
        if seen.pooled[:2].sum() >= checks.FEWEST_FISH
        else None
    )
    listed = [
        *checks.of_sample(settings, found, lengths if lengths.has("haul") else data, seen),
        *checks.of_inputs(found),
        *checks.of_fit(model, x, shares.sum(axis=0), female, values["recruitment_sd"]),
        *(inherited(fit) if fit and found.uses_growth else []),
    ]
    tables = {"at_length": report.at_length(model, x)}
    if is_glance:
        estimates = _estimates(model, x, None, values["spr_target"], unit)
    else:
        estimates, more, of_noise = _with_doubt(model, x, found, rates, unit)
        tables |= more | {"schedules": report.schedules(model, x)}
        tables["other_assumptions"] = _other_assumptions(model_of, model, values, estimates)
        listed += of_noise
    known_m = {f"m_{sex}".rstrip("_"): [inputs.known_m(values, sex, grown)] for sex in rates}
    tables |= {
        "suggestions": suggestions(found.suggested),
        "units": pd.DataFrame(
            {"length": [unit], "long": [seen.long[""]], "k": [grown.k() if grown else values["k"]], **known_m}
        ).astype({"k": float} | dict.fromkeys(known_m, float)),
    }
    used = settings.changed({name: value for name, (value, _) in found.suggested.items()})
    finding = report.finding(estimates, values["spr_target"])
    finding += "" if is_glance else otherwise.in_words(tables["other_assumptions"], unit)
    fitted = dict(zip(("females", "males", "unsexed"), seen.pooled.sum(axis=1), strict=True))
    warnings = [*_notes(settings, model, found), *seen.notes]
    result = Result("status", used, finding, estimates, tables, warnings, checks=listed)
    return result.of(data, USES, fitted=text.fish(fitted, "with a length")).judged()


def _other_assumptions(
    model_of: Callable[[dict[str, Any]], Model],
    model: Model,
    values: dict[str, Any],
    found: dict[str, Estimate],
) -> pd.DataFrame:
    """The lengths are fitted anew under each. They can hardly tell a dome from fishing."""

    def case(words: str, estimates: dict[str, Estimate]) -> Case:
        sprs = [spr for sex in SEXES if (spr := estimates[f"spr_{sex}"].value) is not None]
        limit = estimates["safe_size_limit"].value
        return Case(words, min(sprs, default=np.nan), np.inf if limit is None else limit)

    words, share = otherwise.other_release_deaths(values["release_mortality"])
    changes = {words: {"release_mortality": share}}
    if values["dome_length"] is None:
        linf = max(float(np.max(kind.curve.linf)) for kind in model.life.kinds)
        dome = {"dome_length": DOME[0] * linf, "dome_width": DOME[1] * linf}
        changes["the gear misses a fifth of the fish at L∞"] = dome
    cases = [case(otherwise.AS_USED, found)]
    for words, changed in changes.items():
        other = model_of(values | changed)
        x = fitting.best(other, other.sample.pooled[None])[0]
        cases.append(case(words, _estimates(other, x, None, values["spr_target"], "")))
    return otherwise.table(cases, values["spr_target"])


def _all_measured(data: Dataset) -> Dataset:
    """A survey's aged fish are chosen by size, so its other table of lengths is the sample."""
    return data.measured.for_one_run() if data.measured else data


def _guessed_m(found: Inputs, data: Dataset, fit: Result | None) -> float | None:
    """As the analyses of ages would suggest it."""
    values = found.values
    if values["m"] or values["m_over_k"]:
        return None
    if fit is None:
        return hamel_cope(values["oldest_age"]) if values["oldest_age"] else None
    # It is slow to import, and most who come here have no ages.
    from sexdyn_core.mortality.analysis import total_of

    total = total_of(data, fit, {"size_limit": values["size_limit"]})
    return unknown_m.of_fit(GrowthFit.of(fit), values["oldest_age"], total).m


def _growth_fit(found: Inputs, data: Dataset, fit: Result | None, marks: str | None) -> Result | None:
    sex_change = found.values["sex_change"]
    if not (fit and "von_bertalanffy" in fit.tables and GrowthFit.of(fit).sex_change == sex_change):
        fit = None
        with suppress(InputError):
            if data.has("age", "length"):
                fit = species.fit_of(
                    data,
                    with_sex_change(data, growth.Settings(length_marks=marks), sex_change),
                    found.values["size_limit"],
                )
    return fit if fit and "von_bertalanffy" in fit.tables and fit.verdict != "unsupported" else None


def _estimates(
    model: Model, x: Floats, drawn: tuple[Model, Floats] | None, target: float, unit: str
) -> dict[str, Estimate]:
    spread = drawn[0].spr(drawn[1], roughly=True) if drawn else None
    found = report.standing(model.spr(x[None]), spread)
    found |= report.limits(model, x, drawn, target, unit) | report.fishery(
        model, x, drawn[1] if drawn else None, unit
    )
    return found | (report.chances(found, spread, target) if spread else {})


def _with_doubt(
    model: Model, x: Floats, found: Inputs, rates: dict[str, float], unit: str
) -> tuple[dict[str, Estimate], dict[str, pd.DataFrame], list[Check]]:
    values, seen = found.values, model.sample
    doubts = (values["linf_cv"], values["m_over_k_cv"])
    varied = partial(inputs.life_history, values, rates)
    reach = np.maximum(PLANE_REACH, FARTHEST_DRAW * np.array(doubts))
    refits, noise = (
        Refits.of(model, varied, x, (reach[0], reach[1])),
        doubt.noise(model, varied, x, values["recruitment_sd"], doubts),
    )

    scores = doubt.normal_scores(5 + len(found.errors))
    on_linf, on_m = (scores[:, :2].clip(-FARTHEST_DRAW, FARTHEST_DRAW) * doubts).T
    ogives = {
        name: values[name] * np.exp(sd * score)
        for (name, sd), score in zip(found.errors.items(), scores.T[5:], strict=True)
    }
    assumed = refits.at(on_linf, on_m) - x

    def drawn(at: Floats, covariance: Floats, count: int = doubt.DRAWS) -> tuple[Model, Floats]:
        own = {name: column[:count] for name, column in ogives.items()}
        life = inputs.life_history(values | own, rates, np.exp(on_linf[:count]), np.exp(on_m[:count]))
        sizes, directions = np.linalg.eigh(covariance)
        steps = scores[:count, 2:5] @ (directions * np.sqrt(np.maximum(sizes, 0))) @ directions.T
        return model.living(life), (at + assumed[:count] + steps).clip(LOWEST, np.add(HIGHEST, [1, 0, 0]))

    share = seen.counts.sum(axis=(1, 2)) / seen.fish
    pooled = drawn(x, noise.covariance(seen.years, share, share))
    first = next(iter(rates))
    fishery = model.fishery(pooled[1])
    tables = {
        "plane": report.plane(model, varied, refits, found.own(first, "linf"), found.own(first, "m_over_k")),
        "draws": pd.DataFrame(
            {
                "linf_factor": np.exp(on_linf),
                "m_factor": np.exp(on_m),
                "f_over_m": np.maximum(np.expm1(pooled[1][:, 0]), 0),
                "length_at_capture": fishery.capture_length,
                "capture_width": fishery.capture_width,
                **ogives,
            }
        ),
    }
    is_fitted = np.isfinite(seen.years) & (share * seen.fish >= checks.FEWEST_FISH)
    years, fish = seen.years[is_fitted], share[is_fitted] * seen.fish
    by_year = fitting.best(model, seen.counts[is_fitted]) if len(years) else np.empty((0, 3))
    if np.isfinite(seen.years).any():
        rows = [
            _year(model, own, drawn(own, _of_one_year(noise, year, count / seen.fish), DRAWS_A_YEAR))
            | {"year": year, "fish": count}
            for year, own, count in zip(years, by_year, fish, strict=True)
        ]
        every = pd.DataFrame({"year": seen.years, "fish": share * seen.fish}).dropna()
        fitted = pd.DataFrame(rows, columns=["year", *_YEARLY]).astype(float)
        tables["by_year"] = every.merge(fitted, how="left").astype({"year": int})
    estimates = _estimates(model, x, pooled, values["spr_target"], unit)
    return estimates, tables, checks.of_noise(seen, noise, years, by_year[:, 0], fish)


_YEARLY = [
    name + end
    for name in ("spr_female", "spr_male", "spr_total", "f_over_m")
    for end in ("", "_lower", "_upper")
]


def _of_one_year(noise: Noise, year: float, share: float) -> Floats:
    return noise.covariance(np.array([year]), np.ones(1), np.array([share]))


def _year(model: Model, x: Floats, drawn: tuple[Model, Floats]) -> dict[str, float | None]:
    found = report.standing(model.spr(x[None]), drawn[0].spr(drawn[1], roughly=True)) | report.fishery(
        model, x, drawn[1], ""
    )
    return {
        name + end: value
        for name, own in found.items()
        for end, value in (("", own.value), ("_lower", own.lower), ("_upper", own.upper))
    }


def _notes(settings: Settings, model: Model, found: Inputs) -> list[str]:
    seen, values, notes = model.sample, found.values, []
    if settings.sex_change is None and not seen.pooled[:2].any():
        notes.append(
            "No fish is sexed, so the sexes are alike here. If they change sex, say so: one sex is then worse off."
        )
    if settings.sample is None:
        notes.append(Housekeeping("The fish were taken to be a catch, as it came."))
    by_sex = [named(Settings, name) for name in settings.chosen() if name.startswith(SEXES)]
    if by_sex and values["sex_change"] != "none":
        notes.append(
            f"Fish that change sex have one life history, so these do nothing: {text.listed(by_sex)}."
        )
    if values["release_mortality"]:
        notes.append("No size limit is safe at any F, since released fish die.")
    if values["release_mortality"] and model.hides_gear:
        notes.append(
            "Landings cannot show how small a fish the gear takes, so it was put at about 80% of the limit."
        )
    marks = "lower edge" if values["length_marks"] == "lower-edge" else "middle"
    notes.append(Housekeeping(f"Each length is taken as the {marks} of a class that is {seen.step:g} wide."))
    if thin := int((np.isfinite(seen.years) & (seen.counts.sum(axis=(1, 2)) < checks.FEWEST_FISH)).sum()):
        notes.append(
            Housekeeping(f"Years with under {checks.FEWEST_FISH} fish have no fit of their own: {thin}.")
        )
    return notes
