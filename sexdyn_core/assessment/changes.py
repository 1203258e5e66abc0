"""What the settings change in a whole Stock Synthesis model, which otherwise keeps all its own values."""

import math
from typing import NamedTuple

from sexdyn_core import text
from sexdyn_core.assessment import variants
from sexdyn_core.assessment.plan import Plan
from sexdyn_core.assessment.settings import FOR_WHOLE_MODELS, Settings
from sexdyn_core.errors import InputError
from sexdyn_core.settings import named

# These two settings have a default, which must not replace the model's value. So they count only where they differ.
WITH_DEFAULTS = {"steepness": "steepness", "recruitment.sigma": "recruitment s.d."}


class Changed(NamedTuple):
    plan: Plan
    # As in "M at 0.25", or empty if the model is as it stands.
    words: str
    warnings: list[str]
    # The settings that had no say.
    idle: list[str]


def applied(plan: Plan, settings: Settings) -> Changed:
    usual, given = Settings().flat(), settings.flat()
    differing = [name for name, value in given.items() if value != usual[name]]
    entries = _entries(settings.fix)
    _refuse_if_twice(plan, settings, set(variants.by_handle(plan, entries, "fix")), differing)
    plan, words = (
        variants.with_values(plan, entries, "fix"),
        [f"{name} at {value:g}" for name, value in entries],
    )
    for name, label in WITH_DEFAULTS.items():
        if name in differing:
            plan = variants.with_values(plan, [(label, given[name])], name)
            words.append(f"{label} at {given[name]:g}")
    if rates := {sex: m for sex, m in (("female", settings.m), ("male", settings.male.m or settings.m)) if m}:
        plan, is_shared = variants.with_m(plan, rates), settings.male.m is None
        words += [f"M at {settings.m:g}"] if is_shared else [f"{sex} M at {m:g}" for sex, m in rates.items()]
    warnings = []
    if idle := [
        named(Settings, name) for name in differing if name not in (*FOR_WHOLE_MODELS, *WITH_DEFAULTS)
    ]:
        warnings.append(f"Not used, since the model's control file decides: {text.listed(idle)}.")
    if len(settings.given()) < len(usual):
        warnings += [
            f"{name} is at its default of {usual[name]:g}, so the model keeps its own. To change it to that, give "
            f"“{label}={usual[name]:g}” in fix."
            for name, label in WITH_DEFAULTS.items()
            if name in settings.given() and name not in differing
        ]
    used = (*FOR_WHOLE_MODELS, *(name for name in WITH_DEFAULTS if name in differing))
    return Changed(plan, text.listed(words), warnings, [name for name in given if name not in used])


def _refuse_if_twice(plan: Plan, settings: Settings, fixed: set[int], differing: list[str]) -> None:
    of_m = variants.behind_m(plan)
    taken = {"m": of_m["female"] | (set() if settings.male.m else of_m["male"]), "male.m": of_m["male"]}
    for name, label in WITH_DEFAULTS.items():
        taken[name] = {handle for handle, own in plan.ledger.parameters.items() if own.label == label}
    for name in differing:
        for handle in taken.get(name, set()) & fixed:
            raise InputError(
                f"The model's {plan.ledger.parameters[handle].label} is given twice: by {name}, and by its name in "
                "fix. Keep one.",
                "fix",
            )


def _entries(written: str) -> list[tuple[str, float]]:
    found = []
    for entry in filter(None, map(str.strip, written.split(","))):
        name, _, number = entry.rpartition("=")
        try:
            value = float(number)
        except ValueError:
            value = math.nan
        if not math.isfinite(value):
            raise InputError(
                f"“{entry[:60]}” needs a name, an equals sign and a number, as in: steepness=0.7", "fix"
            )
        found.append((name.strip(), value))
    return found
