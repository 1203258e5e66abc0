"""Which column plays which role."""

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from sexdyn_core.data import headers
from sexdyn_core.data.codes import MOST_CODES, sex_named, word
from sexdyn_core.data.column import Column, code, combinations, is_missing
from sexdyn_core.data.dataset import ANSWERS, IS_RIGHT, ROLES, Answer, Doubt, Reading
from sexdyn_core.data.headers import SEX_COUNTS
from sexdyn_core.data.log import Log, quoted
from sexdyn_core.data.numerals import parse
from sexdyn_core.data.sheet import Sheet
from sexdyn_core.data.words import MATURITY_WORDS, STAGE_WORDS
from sexdyn_core.errors import InputError
from sexdyn_core.text import listed

_SAMPLE = 200
# Headers that name a count in one file and a fish's serial number in another.
_MAYBE_SERIAL = ("n", "number", "num", "numero", "no", "nb")


def find_roles(sheet: Sheet, reading: Reading) -> dict[str, str]:
    """Role: header, from the user's choices and then the headers. Choices that fit none are ignored."""
    return assign(sheet, reading, Log())


def find_header(cells: pd.DataFrame, wanted: str) -> str | None:
    """The header that the user means, whatever the case, spaces or punctuation."""
    for spell in (str, code, headers.key):
        for header in cells:
            if spell(wanted) and spell(header) == spell(wanted):
                return str(header)
    return None


def no_such_column(cells: pd.DataFrame, wanted: str, setting: str | None, hint: str = "") -> InputError:
    names = list(cells)
    offer = listed(map(quoted, names), "or", most=30)
    return InputError(f"The file has no column {quoted(wanted)}. Choose {offer}.", setting, hint, names)


def check_choices(cells: pd.DataFrame, reading: Reading) -> None:
    hint = "Use --column ROLE=HEADER."
    taken: dict[str, str] = {}
    for role, wanted in reading.columns.items():
        if role not in ROLES:
            roles = listed(ROLES, "or", most=len(ROLES))
            raise InputError(
                f"A column cannot have the role {quoted(role)}. Choose {roles}.", "columns", hint, list(ROLES)
            )
        if not wanted:
            continue
        header = find_header(cells, wanted)
        if header is None:
            raise no_such_column(cells, wanted, "columns", hint)
        if taken.setdefault(header, role) != role:
            message = f"{quoted(header)} cannot be both {taken[header]} and {role}. Give it one role."
            raise InputError(message, "columns", hint)
    for key, answer in reading.answers.items():
        if answer not in (allowed := (*ANSWERS.get(key, ()), IS_RIGHT)):
            message = (
                f"The answer to {quoted(key)} cannot be {quoted(answer)}. Choose {listed(allowed, 'or')}."
            )
            raise InputError(message, "answers", "Use --answer QUESTION=ANSWER.", allowed)
    chosen = set(taken.values())
    if chosen & {"sex", "count"} and chosen & SEX_COUNTS.keys():
        message = (
            "Choose either a sex column, with or without a count, or a column for each sex, but not both."
        )
        raise InputError(message, "columns", hint)


def assign(sheet: Sheet, reading: Reading, log: Log) -> dict[str, str]:
    cells, told = sheet.cells, {**sheet.layout.roles, **reading.columns}
    taken = {find_header(cells, wanted) for wanted in reading.columns.values()}
    chosen = {
        role: header
        for role, wanted in told.items()
        if role in ROLES
        and (header := find_header(cells, wanted))
        and (role in reading.columns or header not in taken)
    }
    free = [header for header in cells if header not in chosen.values()]
    offers = {role: names for role, names in _candidates(cells, free, log).items() if role not in told}
    _pair_readings(offers, told)
    roles = {role: names[0] for role, names in offers.items()} | chosen
    _settle_shape(roles, chosen)
    if not roles.keys() & {"sex", *SEX_COUNTS} and "sex" not in told:
        unnamed = [header for header in free if header not in roles.values() and holds_sexes(cells[header])]
        if len(unnamed) == 1:
            roles["sex"] = unnamed[0]
            log.notes.append(f"{quoted(unnamed[0])} was taken as the sex, from its values.")
    for role, (first, *others) in offers.items():
        if others and role in roles and role not in ("species", "haul"):
            alike = headers.recognise(first) == headers.recognise(others[0]) or role in SEX_COUNTS
            unused = listed(map(quoted, others), "or")
            sentence = f"The {role.replace('_', ' ')} column is {quoted(first)}, not {unused}."
            if alike:
                about = ("sex",) if role in SEX_COUNTS else () if role == "count" else (role,)
                answers = tuple(
                    Answer(f"Use {quoted(name)}", {"columns": {role: name}}) for name in others[:3]
                )
                log.doubt(Doubt(f"two_{role}_columns", sentence, "Choose one to settle it.", about, answers))
            else:
                log.notes.append(sentence)
    return {role: roles[role] for role in ROLES if role in roles}


def _pair_readings(offers: dict[str, list[str]], told: Mapping[str, str]) -> None:
    """Of two readers' ages, with no agreed one, the first is the age and the other its second reading."""
    ages = offers.get("age", [])
    second = headers.recognise(ages[1]) if len(ages) > 1 else None
    readings = [name for name in ages if (found := headers.recognise(name)) and found.name == headers.READING]
    if (
        second
        and second.name == headers.READING
        and "second_age" not in told
        and (ages[0] in readings or len(readings) == 1)
    ):
        offers["age"], offers["second_age"] = ages[:1], ages[1:2]


def _candidates(cells: pd.DataFrame, free: Iterable[str], log: Log) -> dict[str, list[str]]:
    """Role: the headers that could have it, best first."""
    ranked, places = [], []
    for header in free:
        meaning = headers.recognise(header)
        if meaning is None:
            continue
        role, rank, values = meaning.role, meaning.rank, _sample(cells[header])
        if role == "stage" and not _are_stages(values):
            if meaning.name not in ("stage", "phase"):
                continue
            role, rank = "maturity", 1000
            if meaning.name == "phase" and not any(word(value) in MATURITY_WORDS for value in values):
                continue
        if role == "count" and meaning.name == "no" and not _are_classes(cells, header):
            continue
        if role == "count" and meaning.name in _MAYBE_SERIAL and _is_serial(cells[header]):
            log.warnings.append(
                f"{quoted(header)} runs in sequence, so it was taken to number the rows, not to count fish."
            )
        elif role == "length" and _may_be_longitude(cells, header, meaning.name, values):
            places.append(header)
        elif role == "age" and rank >= headers.QUALIFIED and not any(map(headers.is_number, values)):
            continue
        elif _suits(role, meaning.name, values):
            ranked.append((not values, rank, role, header))
    found: dict[str, list[str]] = {}
    for empty, _, role, header in sorted(ranked, key=lambda item: item[:2]):
        if not (empty and role in found):
            found.setdefault(role, []).append(header)
    for header in places[:1]:
        if "length" in found:
            log.notes.append(f"{quoted(header)} was taken as a longitude, not a length.")
        else:
            problem = f"{quoted(header)} looks like a longitude, so it was not taken as the length."
            answer = Answer("It is the length", {"columns": {"length": header}})
            log.doubt(Doubt("longitude", problem, about=("length",), answers=(answer,)))
    return found


def _may_be_longitude(cells: pd.DataFrame, header: str, name: str, values: list[str]) -> bool:
    """In Spanish the two are one word. A position has a latitude beside it, and decimals or a sign."""
    numbers = np.array([parse(value) for value in values])
    if headers.unit(header, ("mm", "cm")) or not (np.abs(numbers) <= 180).all() or not len(values):
        return False
    place = cells.columns.get_loc(header)
    is_beside = any(
        headers.key(other).startswith("lat") and headers.key(other) != "latinname"
        for other in cells.columns[max(place - 1, 0) : place + 2]
    )
    is_fine = np.mean(numbers.round(2) != numbers) > 0.5
    if name == "longitud":
        return bool((numbers < 0).mean() > 0.5 or is_fine or (is_beside and (numbers % 1).any()))
    return bool(is_beside and is_fine)


def _sample(cells: pd.Series) -> list[str]:
    return [value for value in cells.array.categories[:_SAMPLE].tolist() if not is_missing(value)]


def _suits(role: str, name: str, values: list[str]) -> bool:
    if not values:
        # An empty column of counts or sexes still sets the shape of the file.
        return role in ("sex", "count", "females", "males")
    if role in ("season", "immature", "transitional") or name in ("size", "sizeclass"):
        numbers = [parse(value.split("-")[0]) for value in values]
        return 2 * sum(0 <= number < (100 if role == "season" else math.inf) for number in numbers) > len(
            values
        )
    if name in (headers.READING, "no"):
        return 2 * sum(map(headers.is_number, values)) > len(values)
    if name in ("f", "m"):
        # F and M are also fishing and natural mortality.
        return not any(0 < parse(value) < 1 for value in values)
    if name == "data":
        return any(sum(map(value.count, "-/.")) >= 2 for value in values)
    # Nombre is a number in French and a name in Spanish.
    return name != "nombre" or any(map(headers.is_number, values))


def _are_stages(values: list[str]) -> bool:
    stages = [STAGE_WORDS.get(word(value)) for value in values]
    return bool({"before", "after"} & set(stages)) and 2 * stages.count(None) < len(stages)


def _are_classes(cells: pd.DataFrame, header: str) -> bool:
    """“No” mostly numbers the fish. It counts them only if it is no serial, and no two rows are alike without it."""
    head, others = cells.head(_SAMPLE), [name for name in cells if name != header]
    is_first = cells.columns[0] == header and head[header].is_unique
    return not (is_first or _is_serial(cells[header])) and combinations(head, others).max() + 1 == len(head)


def _is_serial(cells: pd.Series) -> bool:
    column = Column(cells.head(_SAMPLE))
    numbers = column.spread([parse(value) for value in column.values])
    steps = np.diff(numbers[~np.isnan(numbers)])
    # With gaps where fish were set aside, a serial number still never goes down.
    return len(steps) >= 3 and bool((steps == 1).mean() > 0.8 or (len(steps) >= 12 and (steps > 0).all()))


def holds_sexes(cells: pd.Series) -> bool:
    if len(cells.array.categories) > MOST_CODES:
        return False
    sexes = {sex_named(value) for value in _sample(cells)}
    return {"female", "male"} <= sexes and None not in sexes


def _settle_shape(roles: dict[str, str], chosen: dict[str, str]) -> None:
    """Keep either a sex column or a column for each sex."""
    both = {"females", "males"} <= roles.keys()
    by_sex = bool(chosen.keys() & SEX_COUNTS.keys()) or (
        "sex" not in roles
        and "count" not in chosen
        and any(
            both or headers.key(roles[role]) not in ("f", "m")
            for role in ("females", "males")
            if role in roles
        )
    )
    for role in ("sex", "count") if by_sex else SEX_COUNTS:
        if role not in chosen:
            roles.pop(role, None)
