"""Wide tables, with years, lengths or ages across the columns and a number of fish in each cell."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from sexdyn_core.data import frequencies, headers, readings
from sexdyn_core.data.across import Class, classes_in, is_run
from sexdyn_core.data.column import Column, combinations, is_missing
from sexdyn_core.data.dataset import Answer, Doubt, Reading
from sexdyn_core.data.formats.reshaping import lengthened, span
from sexdyn_core.data.layout import Layout
from sexdyn_core.data.log import Log, quoted
from sexdyn_core.data.numerals import numbers_in, parse
from sexdyn_core.data.roles import assign, find_header, holds_sexes
from sexdyn_core.data.rows import TOTAL, data_rows, drop
from sexdyn_core.data.sheet import Sheet, filled

PLURALS = {"year": "years", "length": "lengths", "age": "ages"}
_HEAD = 500
_FISH_ID = re.compile(r"(fish|specimen|individual|ind|tag|otolith)(id|no|nr|num|number|code)?|id")


def recognise(sheet: Sheet, reading: Reading) -> Sheet | None:
    classes = classes_in(sheet.cells)
    named = {find_header(sheet.cells, header) for header in (*reading.columns.values(), *reading.where)}
    is_one_year = [found.role for found in classes.values()] == ["year"]
    told = reading.answers.get("across")
    if (
        not (is_run(list(classes.values())) or is_one_year)
        or named & classes.keys()
        or told in ("none", "group")
    ):
        return None
    beside = _freed(sheet.cells.drop(columns=list(classes)), classes)
    # A column of totals beside the classes is not the count.
    roles = assign(Sheet(sheet.name, beside, layout=Layout(roles={"count": ""})), reading, Log())
    role, is_certain = _role_across(list(classes.values()), roles, reading)
    if role is None:
        return None
    log = sheet.log.copy()
    cells = data_rows(beside.join(sheet.cells[list(classes)]), roles, log)
    if not _holds_fish(cells, classes, role, roles, is_told=told in PLURALS):
        return None

    across = span(list(classes))
    cells = drop(cells, filled(cells[list(classes)]) == 0, f"no count under {across}", log)
    sentence = f"The columns {across} were read as {PLURALS[role]}, with a number of fish in each cell."
    if is_one_year:
        sentence = f"The column {across} was read as the number of fish in that year."
    if is_certain and (told in PLURALS or _look_right(cells, classes, role, roles)):
        log.notes.append(sentence)
    else:
        answers = [
            Answer(f"They are {words}", {"answers": {"across": name}})
            for name, words in {**PLURALS, "group": "groups, such as areas", "none": "something else"}.items()
            if name not in (*roles, "year") and (name != "group" or roles.keys() & {"age", "length"})
        ]
        log.doubt(Doubt("across", sentence, "Say what they are.", answers=tuple(answers)))
    if len({(found.sex, found.text) for found in classes.values()}) < len(classes):
        problem = f"Some of the columns {across} come twice, and were added up."
        log.doubt(
            Doubt("repeated_classes", problem, "If one set is of each sex, head them F20, M20 and so on.")
        )
    if strays := _strays(sheet.cells, classes, roles):
        problem = f"{quoted(strays[0])} holds numbers among the {PLURALS[role]}, but names none, so it was left out."
        log.doubt(Doubt("stray_column", problem, "If it counts fish, head it as the others are."))
    unit = next((f" ({found.unit})" for found in classes.values() if found.unit), "")
    labels = {role: (role.title() + unit, [found.text for found in classes.values()])}
    if any(found.sex for found in classes.values()):
        labels["sex"] = "Sex", [found.sex or "unsexed" for found in classes.values()]
    word = "Rate" if all(map(frequencies.names_a_rate, classes)) else "Fish"
    long, own = lengthened(cells, list(classes), labels, ("count", word))
    return replace(sheet, cells=long, layout=Layout(roles=own), log=log)


def _freed(beside: pd.DataFrame, classes: dict[str, Class]) -> pd.DataFrame:
    """The corner cell may name what runs across, while its own column holds something else, such as the sexes."""
    if not beside.shape[1]:
        return beside
    header, first = beside.columns[0], beside.iloc[:_HEAD, 0]
    named = [found.role for part in re.split(r"[/\\]", header) if (found := headers.recognise(part))]
    if len(named) == 2 and {*named} <= PLURALS.keys():
        # Year/Age may be either way round.
        down, role = sorted(
            named, key=lambda name: (name == "year") != (frequencies.classes_of(first)[0] > 1000)
        )
        own = down.title()
    elif (corner := headers.recognise(header)) and corner.role in PLURALS and holds_sexes(first):
        own, role = "Sex", corner.role
    elif corner and corner.role in PLURALS and np.isnan(frequencies.classes_of(first)).all():
        own, role = "Row", corner.role
    else:
        return beside
    if own in beside:
        return beside
    unit = headers.unit(header, ("mm", "cm")) or ""
    classes |= {name: replace(found, role=role, unit=found.unit or unit) for name, found in classes.items()}
    return beside.rename(columns={header: own})


def _look_right(cells: pd.DataFrame, classes: dict[str, Class], role: str, roles: dict[str, str]) -> bool:
    """Whether the cells bear out a reading that the headers alone would make certain."""
    head = cells.head(_HEAD)
    values = np.nan_to_num(np.column_stack([numbers_in(head[header]) for header in classes]))
    if role == "length" and "age" in roles and not any(found.role for found in classes.values()):
        # In an age-length key the older fish lie further right. Numbered areas show no such slope.
        ages = np.broadcast_to(
            np.nan_to_num(frequencies.classes_of(head[roles["age"]]))[:, None], values.shape
        )
        spread = np.cov(
            ages.ravel(), np.indices(values.shape)[1].ravel(), aweights=values.ravel() + 1e-9, ddof=0
        )
        return bool(spread[0, 1] > 0.25 * np.sqrt(spread[0, 0] * spread[1, 1]))
    # Small numbers that level off with age are likelier rates of death or weights than fish.
    are_level = (values % 1).any() and 0.1 * values.max() < values.min() and values.max() < 5
    return not (role == "age" and are_level and not np.allclose(values.sum(axis=1), 1, atol=0.02))


def _strays(cells: pd.DataFrame, classes: dict[str, Class], roles: dict[str, str]) -> list[str]:
    """Columns of numbers that lie within the run of classes, or beside it with no name."""
    names = list(cells)
    places = [names.index(header) for header in classes]
    first, last = min(places), max(places)
    near = [
        name
        for at, name in enumerate(names[: last + 2])
        if first < at < last or (at >= max(first - 1, 1) and name == f"Column {at + 1}")
    ]
    free = [
        name for name in near if name not in classes and name not in roles.values() and not TOTAL.match(name)
    ]
    return [name for name in free if np.nansum(numbers_in(cells[name].head(_HEAD))) > 0]


def _role_across(classes: list[Class], roles: dict[str, str], reading: Reading) -> tuple[str | None, bool]:
    """What the classes are, and whether that is certain. None if the table already has whatever they could be."""
    if (told := reading.answers.get("across")) in PLURALS:
        return told, True
    named = {found.role for found in classes} - {""}
    if named:
        role = named.pop()
        return None if named or role in roles else role, True
    free = [role for role in ("length", "age") if role not in roles]
    # Bare numbers beside a fish's own length may be anything, such as the radii of its annuli.
    could_be_ages = max(found.number for found in classes) < 100 and classes[0].number <= 3
    if free == ["age"]:
        return "age" if could_be_ages else None, False
    if len(free) == 2 and could_be_ages and not any(found.is_span for found in classes):
        return "age", False
    return ("length" if free else None), bool(roles) or any(found.sex or found.is_span for found in classes)


def _holds_fish(
    cells: pd.DataFrame, classes: dict[str, Class], role: str, roles: dict[str, str], is_told: bool
) -> bool:
    """Whether the cells can be numbers of fish, and not such things as lengths at age or several readers' ages."""
    if cells.empty:
        return False
    head = cells.head(_HEAD)
    values = np.column_stack([numbers_in(head[header]) for header in classes])
    has_sexes = "sex" in roles or any(found.sex for found in classes.values())
    if is_told:
        return True
    if role == "year":
        along = roles.get("age") or roles.get("length")
        # Such as y1 and y2 beside single fish.
        is_plain = len(classes) > 1 and all(found.text in header for header, found in classes.items())
        if not (is_plain and len(next(iter(classes.values())).text) >= 4):
            others = [header for header in head if header not in classes]
            keys = [
                header for header in others if header in roles.values() or head[header].nunique() < len(head)
            ]
            if combinations(head, keys).max() + 1 < len(head) or not (along or has_sexes):
                return False
        if along is None:
            return has_sexes or (bool(roles) and _are_whole(cells[list(classes)]))
        order, values = frequencies.classes_of(head[along]), values.T
    else:
        order = np.array([found.number for found in classes.values()])
        if role == "age" and (_are_readings(values) or any(_names_each_fish(head[name]) for name in head)):
            return False
        if not roles and not all(found.role or found.sex or found.is_span for found in classes.values()):
            return _are_whole(cells[list(classes)])
    if (values < 0).any() or ("age" in (role, *roles) and _rise(order, values)):
        return False
    return (
        has_sexes
        or _are_whole(cells[list(classes)])
        or frequencies.fall_in_the_end(np.tile(order, len(values)), values.ravel())
    )


def _names_each_fish(cells: pd.Series) -> bool:
    return _FISH_ID.fullmatch(headers.key(str(cells.name))) is not None and cells.is_unique


def _are_readings(values: np.ndarray) -> bool:
    """Age1, Age2 and Age3 may be what three people made of each fish."""
    if np.nanmax(values, initial=0) > 200 or values.shape[1] > 8:
        return False
    gaps = np.abs(values - np.fmax.reduce(values, axis=1)[:, None])
    is_close = (gaps <= np.maximum(1, 0.3 * values))[~np.isnan(values)]
    return bool(is_close.size and is_close.mean() > 0.8) and readings.are_readings(
        values[:, 0], values[:, -1]
    )


def _rise(order: np.ndarray, values: np.ndarray) -> bool:
    """Whether each row rises from age to age, as lengths and weights do."""
    # A fish's lengths at the ages that it did not reach may be written as zeros.
    is_padding = np.cumsum(np.nan_to_num(values[:, ::-1]), axis=1)[:, ::-1] == 0
    steps = np.diff(np.where(is_padding, np.nan, values), axis=1) * np.sign(np.diff(order))
    steps = steps[~np.isnan(steps) & (np.diff(order) != 0)]
    return len(steps) >= 3 and bool(np.mean(steps > 0) > 0.85)


def _are_whole(cells: pd.DataFrame) -> bool:
    numbers = [
        parse(value) for header in cells for value in Column(cells[header]).values if not is_missing(value)
    ]
    return all(number >= 0 and number.is_integer() for number in numbers)
