"""What rests on what, and so when each upload and run was last wanted."""

import json
import math
import sqlite3
from collections.abc import Collection, Iterable
from dataclasses import dataclass

ALWAYS = math.inf


@dataclass
class Item:
    """A data set or a run."""

    table: str
    file: str | None
    # A run needs the uploads and the fit that its address names; a saved data set keeps its upload's link.
    needs: list[str]
    last_wanted: float


def items(db: sqlite3.Connection, spare: Collection[str] = ()) -> dict[str, Item]:
    """Everything by its id. Each is wanted as lately as anything that needs it.

    What is saved, in the trash, waiting, running or named in `spare` is always wanted.
    """
    found = {}
    for row in db.execute("SELECT id, file, source, used, saved FROM datasets"):
        when = row["used"] if row["saved"] is None else ALWAYS
        found[row["id"]] = Item("datasets", row["file"], [row["source"]], when)
    for row in db.execute("SELECT id, result, query, state, used, saved FROM runs"):
        when = row["used"] if row["saved"] is None and row["state"] not in ("queued", "running") else ALWAYS
        found[row["id"]] = Item("runs", row["result"], list(json.loads(row["query"]).values()), when)
    for id in found.keys() & set(spare):
        found[id].last_wanted = ALWAYS
    for item in found.values():
        item.needs = [id for id in item.needs if id in found]

    unsettled = list(found.values())
    while unsettled:
        item = unsettled.pop()
        for needed in (found[id] for id in item.needs):
            if needed.last_wanted < item.last_wanted:
                needed.last_wanted = item.last_wanted
                unsettled.append(needed)
    return found


def with_dependants(found: dict[str, Item], ids: Iterable[str]) -> set[str]:
    """These, and all that could not be opened without them."""
    doomed = set(ids)
    while more := {id for id, item in found.items() if doomed.intersection(item.needs)} - doomed:
        doomed |= more
    return doomed


def forget(db: sqlite3.Connection, found: dict[str, Item], ids: Iterable[str]) -> None:
    """Remove rows from the index. Their files go at the next sweep."""
    for id in ids:
        db.execute(f"DELETE FROM {found[id].table} WHERE id = ?", (id,))
    db.execute("DELETE FROM offers WHERE dataset NOT IN (SELECT id FROM datasets)")
    db.execute("DELETE FROM watchers WHERE run NOT IN (SELECT id FROM runs)")
