"""What a manager needs of a stock, on one page: how each sex stands, what would do, and what that rests on."""

from collections.abc import Mapping
from dataclasses import dataclass

from sexdyn_app import options, tables
from sexdyn_core import Estimate, Result, text
from sexdyn_core.population.types import SEXES

MOST_OPTIONS, MOST_DOUBTS = 3, 4
Shown = tuple[list[str], list[list[str]]]


@dataclass(frozen=True)
class Summary:
    """`of` is the recovery that it is drawn from."""

    of: Result
    state: Shown
    best: Shown
    rests_on: list[str]


def of(results: Mapping[str, Result]) -> Summary | None:
    found = results.get("recovery")
    if found is None or found.verdict == "unsupported" or "options" not in found.tables:
        return None
    head, rows = options.shown(found)
    able = [row for row, kept in zip(rows, found.tables["options"]["yield_kept"], strict=True) if kept >= 0]
    return Summary(found, _state(found), (head, able[:MOST_OPTIONS]), _rests_on(found))


def _state(found: Result) -> Shown:
    target = found.settings.flat()["spr_target"]

    def row(sex: str, now: Estimate) -> list[str]:
        value, span = now.value or 0, text.UNDEFINED
        side = "Below" if value < target else "Above"
        if now.lower is not None and now.upper is not None:
            span = f"{text.percent(now.lower)} to {text.percent(now.upper)}"
            side = f"Probably {side.lower()}" if now.lower < target < now.upper else side
        return [f"{sex.capitalize()}s", text.percent(value), span, side]

    rows = [row(sex, now) for sex in SEXES if (now := found.estimates[f"ssb_now_{sex}"]).value is not None]
    return ["Sex", "Spawning biomass left", "95% interval", f"The target of {target:.0%}"], rows


def _rests_on(found: Result) -> list[str]:
    values, guessed = found.settings.flat(), set(found.tables["suggestions"]["setting"])
    source = {"ages": "their growth and their ages", "lengths": "their lengths"}.get(values["rests_on"])
    f = f"A present F of {text.with_interval(found.estimates['current_f'])}"
    m = f"An M of {tables.setting_text(values['m'], 3)}, which was {'only guessed' if 'm' in guessed else 'given'}."
    doubts = [check.problem for check in found.checks if not check.passed]
    changes = found.tables["what_if"].query("ranking == 'changes'")
    return [
        f"{tables.data_summary(found)}{f', through {source}' * bool(source)}.",
        f"{f}, steady for a fish's lifetime.",
        *[m] * (values["m"] is not None),
        f"Recruits with a steepness of {values['steepness']:g}."
        if values["steepness"]
        else "Recruits that never fall, which is hopeful.",
        f"{values['release_mortality']:.0%} of released fish die, and every rule is obeyed.",
        *doubts[:MOST_DOUBTS],
        *(
            f"If {case}, the best option is {best}."
            for case, best in changes[["if", "best_option"]].to_numpy()
        ),
    ]
