"""The finding, the estimates and the warnings of an evolution experiment."""

import pandas as pd

from sexdyn_core import text
from sexdyn_core.evolution.design import DELTAS, Cell
from sexdyn_core.evolution.settings import RULES, Settings
from sexdyn_core.evolution.tally import Tally, tables
from sexdyn_core.result import Check, Estimate, Result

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

    stopped = f", with no fishing since year {s.fishing_stops - 1}" if s.fishing_stops and f else ""
    brief = len(headline) > 2
    fates = [
        _fate(cell.rule, tally, estimates, not (brief or tally.extinct)) for cell, tally in headline.items()
    ]
    outcome = (
        f"By year {s.years} at F {f:g} and δ {delta:g}{stopped}, under the {'. Under the '.join(fates)}."
    )
    if s.years <= s.last_unfished:
        outcome = f"It shows the unfished stock only, up to year {s.years}."
    finding = f"{_scope(s, found)} {outcome}"
    return Result(
        "evolve", s, finding, estimates, drawn, _warnings(s, drawn["outcomes"]), checks=_checks(s, found)
    ).judged()


def _scope(s: Settings, found: dict[Cell, Tally]) -> str:
    done, runs = sum(tally.replicates for tally in found.values()), len(found) * s.replicates
    if done < runs:
        return f"A partial result, from {done:,} of {runs:,} runs."
    size = text.counted(s.replicates, "replicate") + (
        f" of {len(found)} combinations" if len(found) > 1 else ""
    )
    return f"From {size}."


def _fate(rule: str, tally: Tally, estimates: dict[str, Estimate], with_intervals: bool) -> str:
    deaths = f"{tally.extinct:,} of {text.counted(tally.replicates, 'stock')} died out"
    shifts = [
        f"{event} {_shift(estimate, with_intervals)}"
        for event, name in (("matured", "maturity_shift"), ("changed sex", "sex_change_shift"))
        if (estimate := estimates[f"{rule}.{name}"]).value is not None
    ]
    if not shifts:
        return f"{rule} rule {deaths if tally.extinct else 'no fish was maturing or changing sex'}"
    if 0 < tally.replicates - tally.extinct < 3 and tally.extinct:
        # One or two survivors are no ground for a figure.
        return f"{rule} rule {deaths}"
    return f"{rule} rule {f'{deaths} and the rest' if tally.extinct else 'fish'} {' and '.join(shifts)}"


def _shift(estimate: Estimate, with_interval: bool) -> str:
    value = estimate.value or 0.0
    if estimate.lower is not None and estimate.upper is not None and estimate.lower < 0 < estimate.upper:
        return "at no clearly different length"
    if abs(value) < 0.05:
        return "at the same length"
    words = f"{abs(value):.1f} cm {'shorter' if value < 0 else 'longer'}"
    if not with_interval or estimate.lower is None or estimate.upper is None:
        return words
    low, high = (-estimate.upper, -estimate.lower) if value < 0 else (estimate.lower, estimate.upper)
    return f"{words} (95% interval {low:.1f} to {high:.1f})".replace("-", "−")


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
