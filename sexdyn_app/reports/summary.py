"""What a manager needs of a stock, on one page: how each sex stands, what would do, and what that rests on."""

from collections.abc import Mapping
from dataclasses import dataclass

from sexdyn_app import options, tables
from sexdyn_app.running import agreement
from sexdyn_core import Estimate, Result, text
from sexdyn_core.population.types import SEXES
from sexdyn_core.species import otherwise

MOST_OPTIONS, MOST_DOUBTS = 3, 3
# The analyses that it may be drawn from, the fullest first, with the names that they give each sex's state.
STATES = {"recovery": "ssb_now_{}", "per-recruit": "spr_current_{}", "status": "spr_{}"}
Shown = tuple[list[str], list[list[str]]]


@dataclass(frozen=True)
class Summary:
    """`of` is the result that it is drawn from."""

    of: Result
    state: Shown
    best: Shown
    rests_on: list[str]


def of(results: Mapping[str, Result]) -> Summary | None:
    for name, state in STATES.items():
        found = results.get(name)
        if found and found.verdict != "unsupported" and state.format("female") in found.estimates:
            return Summary(found, _state(found, state), _best(found), _rests_on(found, results))
    return None


def _best(found: Result) -> Shown:
    """One sex can seldom be told from outside, so its release is left to the full table."""
    if (table := found.tables.get("options")) is None:
        return [], []
    head, rows = options.shown(found)
    is_able = (table["yield_kept"] >= 0) & (table["measure"] != "released_sex")
    return head, [row for row, able in zip(rows, is_able, strict=True) if able][:MOST_OPTIONS]


def _state(found: Result, name: str) -> Shown:
    target = found.settings.flat()["spr_target"]

    def row(sex: str, now: Estimate) -> list[str]:
        value, span = now.value or 0, text.UNDEFINED
        side = "Below" if value < target else "Above"
        if now.lower is not None and now.upper is not None:
            span = f"{text.percent(now.lower)} to {text.percent(now.upper)}"
            side = f"Probably {side.lower()}" if now.lower < target < now.upper else side
        side = "About at it" if text.percent(value) == text.percent(target) else side
        return [f"{sex.capitalize()}s", text.percent(value), span, side]

    rows = [row(sex, now) for sex in SEXES if (now := found.estimates[name.format(sex)]).value is not None]
    return ["Sex", "Spawning biomass left", "95% interval", f"The target of {target:.0%}"], rows


def _rests_on(found: Result, results: Mapping[str, Result]) -> list[str]:
    values, both = found.settings.flat(), agreement.of(results)
    confidence = values.get("confidence", 0.5)
    failed = (check for check in found.checks if not check.passed and check.key != "m_known")
    doubts = [check.problem for check in failed if check.problem not in found.finding]
    return [
        *_of_the_stock(found),
        f"{text.percent(values['release_mortality'])} of released fish die, and every rule is obeyed.",
        *[f"Each rule keeps the target with a chance of {confidence:.0%}."] * (confidence != 0.5),
        *([both.words] if both and not both.agree else []),
        *doubts[:MOST_DOUBTS],
        *[f"The appendix has {text.counted(len(doubts) - MOST_DOUBTS, 'more doubt')}."]
        * (len(doubts) > MOST_DOUBTS),
        *_if_otherwise(results),
    ]


def _of_the_stock(found: Result) -> list[str]:
    values, suggested = found.settings.flat(), found.tables.get("suggestions", {})
    guessed = dict(zip(suggested.get("setting", ()), suggested.get("value", ()), strict=True))
    source = (
        "their lengths" if found.analysis == "status" or values.get("rests_on") == "lengths" else "their ages"
    )
    said = [f"These fish, through {source}, and a fishery that has been steady for a fish's lifetime."]
    if "today" in found.tables:
        said = [f"The assessment, as of {found.tables['today']['year'][0]}."]
    if now := found.estimates.get("current_f"):
        said.append(f"A present F of {text.with_interval(now)}.")
    if (m := values["m"] or guessed.get("m")) is not None:
        is_exact = "m" not in guessed and source == "their ages" and not values["m_cv"]
        grounds = (
            "only guessed"
            if "m" in guessed
            else "given, and which the intervals take as exact"
            if is_exact
            else "given"
        )
        said.append(f"An M of {tables.setting_text(m, 3)}, which was {grounds}.")
    steepness = values.get("steepness")
    return [
        *said,
        f"Recruits with a steepness of {steepness:g}."
        if steepness
        else "Recruits that never fall, which is hopeful.",
    ]


def _if_otherwise(results: Mapping[str, Result]) -> list[str]:
    said = []
    if (advice := results.get("per-recruit")) and "other_assumptions" in advice.tables:
        unit = advice.estimates["safe_size_limit"].unit
        said.append(otherwise.in_words(advice.tables["other_assumptions"], unit).strip())
    if (found := results.get("recovery")) and "what_if" in found.tables:
        changes = found.tables["what_if"].query("ranking == 'changes'")
        said += [
            f"If {case}, the best option is {best}."
            for case, best in changes[["if", "best_option"]].to_numpy()
        ]
    return list(filter(None, said))
