"""Codes for sex, maturity and the stage of a harvest."""

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from sexdyn_core.data.column import Column, code, fold, is_missing
from sexdyn_core.data.dataset import Doubt
from sexdyn_core.data.headers import is_number
from sexdyn_core.data.log import TELLING_SHARE, Log, each_quoted, name_rows, quoted
from sexdyn_core.data.words import MATURITY_WORDS, SEX_LETTERS, SEX_WORDS, STAGE_WORDS
from sexdyn_core.errors import InputError
from sexdyn_core.text import counted, listed

MOST_CODES = 50
# Of the fish. So few with an unknown sex code are slips, and not a code to ask about.
STRAY_SHARE = 0.02
_ROMAN = {"ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x"}
MATURITIES = {"immature": 0.0, "mature": 1.0, "transitional": 1.0, "unknown": np.nan}
# Letters that are clear only as a pair: hembra and macho, weiblich, vrouw, and naaras and koiras.
_PAIRS = (
    {"h": "female", "m": "male"},
    {"w": "female", "m": "male"},
    {"v": "female", "m": "male"},
    {"n": "female", "k": "male"},
)
# Whole sets of maturity codes that can be read only one way.
_MATURITY_SETS = (
    {"i": "immature", "m": "mature"},
    {"no": "immature", "yes": "mature"},
    {"n": "immature", "y": "mature"},
    {"false": "immature", "true": "mature"},
    {"0": "immature", "1": "mature"},
)


def word(text: str) -> str:
    return " ".join(re.split(r"[-_ ]+", fold(text).rstrip(".")))


def sex_named(text: str) -> str | None:
    """Also from a word beside its code, as in "Macho (M)" or "2 - female". The word decides."""
    if sex := SEX_WORDS.get(word(text)) or SEX_LETTERS.get(word(text)):
        return sex
    parts = [word(part.strip()) for part in re.split(r"[()\[\]=:]| - ", text[:60]) if part.strip()]
    codes = [part for part in parts if part not in SEX_WORDS]
    if len(parts) == 2 and len(codes) == 1 and len(codes[0]) == 1 and codes[0].isalnum():
        return next(SEX_WORDS[part] for part in parts if part in SEX_WORDS)
    return None


def read_sexes(
    column: Column, count: np.ndarray, answers: Mapping[str, str], standard: Mapping[str, str], log: Log
) -> pd.api.extensions.ExtensionArray:
    """The sex of each row. `standard` holds the codes that the file's format defines."""
    given = {code(name): _sex_answer(name, sex) for name, sex in answers.items()}
    paired = _paired_letters(column)
    known = {**paired, **standard, **given}
    sexes = {
        value: known.get(code(value)) or ("unsexed" if is_missing(value) else sex_named(value))
        for value in column.values
    }
    unknown = sorted({code(value): value for value, sex in sexes.items() if sex is None}.values())
    if unknown:
        rows = column.where(lambda value: sexes[value] is None)
        are_others = {"female", "male"} <= set(given.values()) and all(map(is_number, unknown))
        are_strays = {"female", "male"} <= set(sexes.values()) and count[
            rows
        ].sum() <= STRAY_SHARE * count.sum()
        if not (are_others or are_strays):
            raise _ask_sexes(column, unknown)
        log.warnings.append(
            f"No sex was given for {listed(each_quoted(unknown))} in {quoted(column.header)}: "
            f"{counted(rows.sum(), 'row')} counted as unsexed ({name_rows(column.rows[rows])})."
        )
    if paired.keys() - given.keys() - standard.keys() - {"m", "i"}:
        meanings = listed(f"{letter.upper()} as {known[letter]}" for letter in list(paired)[:2])
        log.notes.append(f"In {quoted(column.header)}, sexdyn read {meanings}.")
    return column.text([sex or "unsexed" for sex in sexes.values()], empty="unsexed")


def _paired_letters(column: Column) -> dict[str, str]:
    letters = {code(value) for value in column.whole_file if len(value) == 1 and value.isalpha()}
    for pair in _PAIRS:
        if letters - {"u", "i", "j"} == pair.keys():
            # Beside hembra and macho, I is indeterminado.
            return {**pair, "i": "unsexed"} if "h" in pair else pair
    return {}


def _sex_answer(name: str, answer: str) -> str:
    if sex := sex_named(answer):
        return sex
    raise InputError(
        f"The sex code {quoted(name)} cannot stand for {quoted(answer)}. Choose female, male, unsexed, "
        "immature or transitional.",
        "sex_codes",
        "Use F, M, U, I or T, as in --sex-codes 1=M,2=F.",
    )


def _ask_sexes(column: Column, unknown: list[str]) -> InputError:
    header = quoted(column.header)
    row, value = column.first(column.where(set(unknown).__contains__))
    if len(unknown) > MOST_CODES:
        return InputError(
            f"{header} holds {len(unknown):,} different values, such as {value} in row {row}, so it "
            "cannot be the sex. Choose another column.",
            "columns",
            "Use --column sex=HEADER.",
        )
    example = ",".join(f"{name}=?" for name in unknown[:6])
    return InputError(
        f"The sex column {header} holds {listed(each_quoted(unknown))} (first in row {row}). "
        "Such codes differ between surveys, so say what each stands for: female, male, unsexed, immature "
        "or transitional.",
        "sex_codes",
        f"Use --sex-codes {example} with F, M, U, I or T for each question mark.",
        unknown,
    )


def read_maturity(
    column: Column, answers: Mapping[str, str], standard: Mapping[str, str], log: Log
) -> tuple[np.ndarray, np.ndarray]:
    """For each row: 1, 0 or NaN for mature, and whether it is marked as transitional."""
    given = {code(name): _maturity_answer(name, state) for name, state in answers.items()}
    known = {**standard, **given}
    header = quoted(column.header)
    found = {code(value) for value in column.whole_file if not is_missing(value)} - MATURITY_WORDS.keys()
    for meanings in () if standard else _MATURITY_SETS:
        # A lone 1 or I may be the first stage of a scale.
        if found == meanings.keys() or (found < meanings.keys() and found & {"yes", "true", "no", "false"}):
            known = {**meanings, **known}
            log.notes.append(f"In {header}, {listed(f'{name} is {known[name]}' for name in meanings)}.")
    states = {
        value: known.get(code(value)) or ("unknown" if is_missing(value) else MATURITY_WORDS.get(word(value)))
        for value in column.values
    }
    states |= dict.fromkeys(_partly_known(column, states, given))
    if unknown := sorted(value for value, state in states.items() if state is None):
        rows = column.where(lambda value: states[value] is None).sum()
        problem = (
            f"Maturity is taken as missing in {counted(rows, 'row')}, where {header} holds "
            f"{listed(each_quoted(unknown))}."
        )
        remedy = "To use them, give maturity codes that say which are mature."
        log.doubt(
            Doubt("maturity_codes", problem, remedy, ("maturity",)),
            rows / column.where(lambda value: states[value] != "unknown").sum(),
        )
    mature = column.spread([MATURITIES[state or "unknown"] for state in states.values()])
    return mature, column.where(lambda value: states[value] == "transitional")


def _partly_known(column: Column, states: Mapping[str, str | None], given: Mapping[str, str]) -> list[str]:
    """The known steps of a scale whose others are unknown. Keeping only its immature fish would move the ogive."""
    unknown = {code(value) for value, state in states.items() if state is None}
    known = [
        value
        for value, state in states.items()
        if state in ("immature", "mature") and code(value) not in given
    ]
    is_one_sided = len({state for state in states.values() if state in ("immature", "mature")}) == 1
    if is_one_sided and column.where(lambda value: states[value] is None).mean() > TELLING_SHARE:
        return known
    return [value for value in known if code(value) == "i"] if unknown & _ROMAN else []


def _maturity_answer(name: str, answer: str) -> str:
    for state in MATURITIES:
        if word(answer) in (state, state[0]):
            return state
    raise InputError(
        f"The maturity code {quoted(name)} cannot stand for {quoted(answer)}. "
        f"Choose {listed(MATURITIES, 'or')}.",
        "maturity_codes",
        "Use, say, --maturity-codes 1=immature,2=mature.",
    )


def read_stages(column: Column, log: Log) -> pd.api.extensions.ExtensionArray:
    stages = [STAGE_WORDS.get(word(value)) for value in column.values]
    column.warn_unusable([stage is None for stage in stages], "stage", "before, harvest or after", log)
    return column.text(stages)
