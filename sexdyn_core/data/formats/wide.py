"""Wide tables, with years, lengths or ages across the columns and a number of fish in each cell."""

from dataclasses import replace

import numpy as np
import pandas as pd

from sexdyn_core.data import headers, limits
from sexdyn_core.data.across import Class, class_named, is_run
from sexdyn_core.data.column import Column, is_missing, stacked
from sexdyn_core.data.dataset import Answer, Doubt, Reading
from sexdyn_core.data.layout import Layout
from sexdyn_core.data.log import Log, quoted
from sexdyn_core.data.numerals import parse
from sexdyn_core.data.roles import assign, find_header, holds_sexes
from sexdyn_core.data.rows import data_rows, drop
from sexdyn_core.data.sheet import Sheet, filled
from sexdyn_core.errors import InputError

PLURALS = {"year": "years", "length": "lengths", "age": "ages"}
# Fewer are likelier the readings of several people, as in Age1, Age2, Age3.
FEWEST_NAMED_AGES = 4


def recognise(sheet: Sheet, reading: Reading) -> Sheet | None:
    classes = {header: found for header in sheet.cells if (found := class_named(header))}
    named = {find_header(sheet.cells, header) for header in (*reading.columns.values(), *reading.where)}
    if (
        not is_run(list(classes.values()))
        or named & classes.keys()
        or reading.answers.get("across") == "none"
    ):
        return None
    beside = _freed(sheet.cells.drop(columns=list(classes)), classes)
    roles = assign(Sheet(sheet.name, beside), reading, Log())
    role, is_certain = _role_across(list(classes.values()), roles, reading)
    has_sexes = "sex" in roles or any(found.sex for found in classes.values())
    if role is None or not (roles or has_sexes):
        return None

    log = sheet.log.copy()
    cells = data_rows(beside.join(sheet.cells[list(classes)]), roles, log)
    span = f"{quoted(next(iter(classes)))} to {quoted(list(classes)[-1])}"
    if not has_sexes and not _are_counts(cells[list(classes)]):
        return None
    if len(cells) * len(classes) > limits.MAX_ROWS:
        raise InputError(
            f"This table has {len(cells) * len(classes):,} cells under {span}, and a wide table may have at most "
            f"{limits.MAX_ROWS:,}. Split it by species or year, or give it a row for each count."
        )
    cells = drop(cells, filled(cells[list(classes)]) == 0, f"no count under {span}", log)
    sentence = f"The columns {span} were read as {PLURALS[role]}, with a number of fish in each cell."
    if is_certain:
        log.notes.append(sentence)
    else:
        answers = [
            Answer(f"They are {words}", {"answers": {"across": name}})
            for name, words in {**PLURALS, "none": "something else"}.items()
            if name not in (*roles, "year")
        ]
        log.doubt(Doubt("across", sentence, "Say what they are.", answers=tuple(answers)))
    if len({(found.sex, found.text) for found in classes.values()}) < len(classes):
        problem = f"Some of the columns {span} come twice, and were added up."
        log.doubt(
            Doubt("repeated_classes", problem, "If one set is of each sex, head them F20, M20 and so on.")
        )
    long, own = _lengthened(cells, classes, role)
    return replace(sheet, cells=long, layout=Layout(roles=own), log=log)


def _freed(beside: pd.DataFrame, classes: dict[str, Class]) -> pd.DataFrame:
    """The corner cell may name what runs across, while its own column holds the sexes."""
    if beside.shape[1] and "Sex" not in beside and holds_sexes(beside.iloc[:, 0]):
        corner = headers.recognise(beside.columns[0])
        if corner and corner.role in PLURALS:
            unit = headers.unit(beside.columns[0], ("mm", "cm")) or ""
            classes |= {
                header: replace(found, role=corner.role, unit=found.unit or unit)
                for header, found in classes.items()
            }
            return beside.rename(columns={beside.columns[0]: "Sex"})
    return beside


def _role_across(classes: list[Class], roles: dict[str, str], reading: Reading) -> tuple[str | None, bool]:
    """What the classes are, and whether that is certain. None if the table already has whatever they could be."""
    if (told := reading.answers.get("across")) in PLURALS:
        return told, True
    named = {found.role for found in classes} - {""}
    if named:
        role = named.pop()
        are_readings = role == "age" and len(classes) < FEWEST_NAMED_AGES
        return None if named or role in roles or are_readings else role, True
    free = [role for role in ("length", "age") if role not in roles]
    # Bare numbers beside a fish's own length may be anything, such as the radii of its annuli.
    could_be_ages = max(found.number for found in classes) < 100 and classes[0].number <= 3
    if free == ["age"]:
        return "age" if could_be_ages else None, False
    if len(free) == 2 and could_be_ages and not any(found.is_span for found in classes):
        return "age", False
    return ("length" if free else None), True


def _are_counts(cells: pd.DataFrame) -> bool:
    numbers = [
        parse(value) for header in cells for value in Column(cells[header]).values if not is_missing(value)
    ]
    return all(number >= 0 and number.is_integer() for number in numbers)


def _lengthened(
    cells: pd.DataFrame, classes: dict[str, Class], role: str
) -> tuple[pd.DataFrame, dict[str, str]]:
    """A row for each cell that holds something, under its own row's number, and the roles of the new columns."""
    counts, rows = stacked([cells[header].array for header in classes]), len(cells)
    places = np.arange(len(counts)).reshape(len(classes), rows).T.ravel()
    places = places[counts.codes[places] >= 0]
    column, row = np.divmod(places, rows)
    long = cells.drop(columns=list(classes)).iloc[row]
    unit = next((f" ({found.unit})" for found in classes.values() if found.unit), "")
    new = {
        role: (role.title() + unit, pd.Categorical([found.text for found in classes.values()]).take(column))
    }
    if any(found.sex for found in classes.values()):
        new["sex"] = (
            "Sex",
            pd.Categorical([found.sex or "unsexed" for found in classes.values()]).take(column),
        )
    new["count"] = "Fish", counts.take(places)
    roles = {name: header + ", across" * (header in long) for name, (header, _) in new.items()}
    return long.assign(**{roles[name]: values for name, (_, values) in new.items()}), roles
