"""The finding, the estimates and the warnings of an evolution experiment."""

import pandas as pd

from sexdyn_core import text
from sexdyn_core.evolution.design import DELTAS, Cell
from sexdyn_core.evolution.settings import RULES, Settings
from sexdyn_core.evolution.tally import Tally, tables
from sexdyn_core.result import Check, Estimate, Housekeeping, Result

SMALL_RUN = 10
# The name of an estimate, then its period and quantity, label and unit.
ESTIMATES = {
    "maturity_shift": ("change", "length_at_maturity", "change in length at maturity", "cm"),
    "sex_change_shift": ("change", "length_at_sex_change", "change in length at sex change", "cm"),
    "spr": ("end", "spr", "final SPR", ""),
    "collapse_risk": ("end", "collapse_risk", "risk of collapse", ""),
}


def result(s: Settings, found: dict[Cell, Tally]) -> Result:
    """From the replicates so far, of which there must be one."""
    drawn = tables(found)
    # The headline is each rule's hardest fishing, at the lowest mating advantage.
    begun = [cell for cell, tally in found.items() if tally.replicates]
    delta = min(cell.delta for cell in begun)
    f = max(cell.f for cell in begun if cell.delta == delta)
    headline = {cell: found[cell] for cell in begun if (cell.delta, cell.f) == (delta, f)}
    by_period = drawn["by_period"].set_index([*Cell._fields, "period", "quantity"]).sort_index()
    estimates = {}
    for cell in headline:
        for name, (period, quantity, label, unit) in ESTIMATES.items():
            limits = by_period.loc[(*cell, period, quantity), ["mean", "lower", "upper"]]
            words = f"{RULES[cell.rule]} (F {f:g}, δ {delta:g}): {label}"
            estimates[f"{cell.rule}.{name}"] = Estimate(*limits, label=words, unit=unit)  # type: ignore[misc]

    finding = _finding(s, headline, estimates)
    done, runs = sum(tally.replicates for tally in found.values()), len(found) * s.replicates
    if done < runs:
        finding = f"A partial result, from {done:,} of {runs:,} runs: {finding[0].lower()}{finding[1:]}"
    warnings = [*_warnings(s, drawn["outcomes"]), Housekeeping(_scope(s, done, len(found)))]
    return Result("evolve", s, finding, estimates, drawn, warnings, checks=_checks(s, found)).judged()


def _scope(s: Settings, done: int, combinations: int) -> str:
    size = text.counted(s.replicates, "replicate")
    return (
        f"{text.counted(done, 'run')} of a design with {size} of {text.counted(combinations, 'combination')}."
    )


def _finding(s: Settings, headline: dict[Cell, Tally], estimates: dict[str, Estimate]) -> str:
    """The largest shift and the most collapses, whichever rules they came under. The rest is in the estimates."""
    if s.years <= s.last_unfished:
        return f"It shows the unfished stock only, up to year {s.years}."
    # One or two survivors are no ground for a figure.
    rules = [cell.rule for cell, t in headline.items() if not t.extinct or t.replicates - t.extinct >= 3]
    shifts = [
        (abs(found.value), f"{rule} fish {event} {_shift(found)}")
        for rule in rules
        for event, name in (("matured", "maturity_shift"), ("changed sex", "sex_change_shift"))
        if (found := estimates[f"{rule}.{name}"]).value is not None
    ]
    fates = [max(shifts)[1]] if shifts else []
    cell, worst = max(headline.items(), key=lambda entry: entry[1].extinct / entry[1].replicates)
    if worst.extinct:
        fates.append(f"{worst.extinct:,} of {text.counted(worst.replicates, f'{cell.rule} stock')} died out")
    until = f" until year {s.fishing_stops - 1}" if s.fishing_stops and cell.f else ""
    return f"By year {s.years}, at F {cell.f:g}{until}, {' and '.join(fates) or 'no fish matured or changed sex'}."


def _shift(estimate: Estimate) -> str:
    value = estimate.value or 0.0
    if estimate.lower is not None and estimate.upper is not None and estimate.lower < 0 < estimate.upper:
        return "at no clearly different length"
    return (
        "at the same length"
        if abs(value) < 0.05
        else f"{abs(value):.1f} cm {'shorter' if value < 0 else 'longer'}"
    )


def _warnings(s: Settings, outcomes: pd.DataFrame) -> list[str]:
    warnings = []
    if s.inheritance == "published":
        warnings.append(
            "With the published inheritance, heritability does not set the speed of evolution. "
            "With additive inheritance it does."
        )
    if collapsed := int((outcomes["collapse_risk"] > 0).sum()):
        warnings.append(
            f"Stocks died out in {text.counted(collapsed, 'combination')}. There, lengths, male share and "
            "fertilisation describe the survivors, and SPR counts the dead as 0."
        )
    if s.years > s.last_unfished and s.seed_years >= s.last_unfished:
        warnings.append(
            f"Recruitment is fixed until year {s.seed_years}, so until then fishing can neither change the "
            "inherited traits nor collapse the stock."
        )
    if s.years > s.last_unfished and outcomes["spr"].isna().any():
        warnings.append(
            f"SPR is undefined where no eggs were fertilised in year {s.last_unfished - 1}, before fishing. "
            "Check that fish can grow to their lengths of maturation and sex change."
        )
    return warnings


def _checks(s: Settings, found: dict[Cell, Tally]) -> list[Check]:
    uses_b3 = s.b3_start is None and {"static", "genetic"} & set(s.rule)
    borrowed = [
        *(["starting sex-change length"] if uses_b3 else []),
        *(["juvenile mortality"] if s.m_juv is None else []),
    ]
    others = [f"{delta:g}" for delta in s.delta if delta not in DELTAS]
    return [
        Check(
            "fished",
            "The run lasts into the years of fishing",
            s.years > s.last_unfished,
            f"The run ends before fishing starts in year {s.last_unfished + 1}.",
            "Add years to see its effect.",
        ),
        Check(
            "enough_replicates",
            f"At least {SMALL_RUN} replicates of each combination",
            min(tally.replicates for tally in found.values()) >= SMALL_RUN,
            "So few replicates give only a rough picture.",
            f"Run {SMALL_RUN} or more of each combination before you quote it.",
        ),
        Check(
            "nothing_guessed",
            "No starting value is interpolated",
            not (borrowed and others),
            f"The source gives the {text.listed(borrowed)} only at δ 1, 4 and 8.",
            f"For δ {text.listed(others)} its values were interpolated, or held level beyond that range. You "
            "can set your own.",
        ),
    ]
