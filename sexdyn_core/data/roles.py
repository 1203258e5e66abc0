"""Which column plays which role."""

import math
import re
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from sexdyn_core.data import frequencies, headers, labels, plausible, readings
from sexdyn_core.data.codes import MOST_CODES, sex_named, word
from sexdyn_core.data.column import Column, code, combinations, is_missing
from sexdyn_core.data.dataset import ANSWERS, IS_RIGHT, ROLES, Answer, Doubt, Reading
from sexdyn_core.data.headers import SEX_COUNTS
from sexdyn_core.data.log import Log, each_quoted, quoted
from sexdyn_core.data.numerals import parse
from sexdyn_core.data.sheet import Sheet
from sexdyn_core.data.words import MATURITY_WORDS, STAGE_WORDS
from sexdyn_core.errors import InputError
from sexdyn_core.text import listed

_SAMPLE = 200
_PACKED_DATE = re.compile(r"(19|20)\d\d[01]\d[0-3]\d")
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
    offer = listed(each_quoted(names), "or", most=30)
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
    offers = _candidates(cells, free, told, log)
    are_alike = readings.settle(cells, offers, told, log)
    roles = {role: names[0] for role, names in offers.items()} | chosen
    _settle_shape(roles, chosen)
    if not roles.keys() & {"sex", *SEX_COUNTS} and "sex" not in told:
        unnamed = [header for header in free if header not in roles.values() and holds_sexes(cells[header])]
        if len(unnamed) == 1:
            roles["sex"] = unnamed[0]
            log.notes.append(f"{quoted(unnamed[0])} was taken as the sex, from its values.")
    is_uncounted = not (roles.keys() & {"count", *SEX_COUNTS} or "count" in told or sheet.layout.is_defined)
    if is_uncounted and (counts := frequencies.count_column(cells, roles)):
        roles["count"] = counts
        log.notes.append(f"Each row is a class of its own, so {quoted(counts)} was taken to count its fish.")
    elif "count" in offers and "count" in roles and (rival := frequencies.rival_catch(cells, roles)):
        _say_which("count", [roles["count"], rival], True, log)
    for role, names in offers.items():
        if len(names) > 1 and role in roles and role not in ("species", "haul"):
            is_open = headers.recognise(names[0]) == headers.recognise(names[1]) or role in SEX_COUNTS
            _say_which(role, names, is_open or (role == "age" and not are_alike), log)
    return {role: roles[role] for role in ROLES if role in roles}


def _say_which(role: str, names: list[str], is_open: bool, log: Log) -> None:
    """`is_open` is whether the second of these columns would have done as well as the first."""
    first, *others = each_quoted(names)
    sentence = f"The {role.replace('_', ' ')} column is {first}, not {listed(others, 'or')}."
    if not is_open:
        log.notes.append(sentence)
        return
    about = ("sex",) if role in SEX_COUNTS else () if role == "count" else (role,)
    offered = zip(names[1:4], others, strict=False)
    answers = tuple(Answer(f"Use {shown}", {"columns": {role: name}}) for name, shown in offered)
    log.doubt(Doubt(f"two_{role}_columns", sentence, "Choose one to settle it.", about, answers))


def _candidates(
    cells: pd.DataFrame, free: Iterable[str], told: Mapping[str, str], log: Log
) -> dict[str, list[str]]:
    """Role: the headers that could have it, best first. Roles that are `told` are left alone."""
    ranked, places, impossible = [], [], {}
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
        if role == "year" and values and all(map(_PACKED_DATE.fullmatch, values)):
            role, rank = "date", 1000
        if role in told or (role == "count" and meaning.name == "no" and not _are_classes(cells, header)):
            continue
        if role == "count" and meaning.name in _MAYBE_SERIAL and _is_serial(cells[header]):
            log.warnings.append(
                f"{quoted(header)} runs in sequence, so it was taken to number the rows, not to count fish."
            )
        elif role == "length" and plausible.is_longitude(cells, header, meaning.name, values):
            places.append(header)
        elif example := plausible.impossible_value(role, header, values):
            impossible[role] = (
                f"{quoted(header)} was not taken as the {role}, which cannot be {quoted(example)}."
            )
        elif role == "age" and rank >= headers.QUALIFIED and not any(map(headers.is_number, values)):
            continue
        elif _suits(role, meaning.name, values):
            ranked.append((not values, rank, role, header))
    found: dict[str, list[str]] = {}
    for empty, _, role, header in sorted(ranked, key=lambda item: item[:2]):
        if not (empty and role in found):
            found.setdefault(role, []).append(header)
    _single_fish_first(cells, found)
    for role, problem in impossible.items():
        if role in found:
            log.notes.append(problem)
        else:
            log.doubt(Doubt(f"impossible_{role}", problem, f"Say which column is the {role}.", (role,)))
    for header in places[:1]:
        if "length" in found:
            log.notes.append(f"{quoted(header)} was taken as a longitude, not a length.")
        else:
            problem = f"{quoted(header)} looks like a longitude, so it was not taken as the length."
            answer = Answer("It is the length", {"columns": {"length": header}})
            log.doubt(Doubt("longitude", problem, about=("length",), answers=(answer,)))
    return found


def _single_fish_first(cells: pd.DataFrame, found: dict[str, list[str]]) -> None:
    """Of several lengths or weights, the best name may be on the net's length or the catch's weight."""
    for role in ("length", "weight"):
        if len(found.get(role, ())) > 1:
            length = found["length"][0] if role == "weight" and "length" in found else None
            if not plausible.is_of_single_fish(cells, found[role][0], length):
                found[role].sort(key=lambda header: not plausible.is_of_single_fish(cells, header, length))


def _sample(cells: pd.Series) -> list[str]:
    return [value for value in cells.array.categories[:_SAMPLE].tolist() if not is_missing(value)]


def _suits(role: str, name: str, values: list[str]) -> bool:
    if not values:
        # An empty column of counts or sexes still sets the shape of the file.
        return role in ("sex", "count", "females", "males")
    if role in ("season", "immature", "transitional") or name in ("size", "sizeclass"):
        numbers = [parse(_first_end(value)) for value in values]
        return 2 * sum(0 <= number < (100 if role == "season" else math.inf) for number in numbers) > len(
            values
        )
    if name in ("gw", "gonad", "gonads"):
        # These also name a stage of the gonads, which is a small whole number or a word.
        return 2 * sum(map(headers.is_number, values)) > len(values) > MOST_CODES
    if name in (headers.READING, "no"):
        return 2 * sum(map(headers.is_number, values)) > len(values)
    if name in ("f", "m"):
        # F and M are also fishing and natural mortality.
        return not any(0 < parse(value) < 1 for value in values)
    if name == "data":
        return any(sum(map(value.count, "-/.")) >= 2 for value in values)
    # Nombre is a number in French and a name in Spanish.
    return name != "nombre" or any(map(headers.is_number, values))


def _first_end(text: str) -> str:
    label = labels.read(text)
    return label.lower or label.upper if label else text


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
