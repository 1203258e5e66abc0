"""What the library shows one visitor: entries and recent runs, with the files behind them, as searched."""

import json
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from sexdyn_app.analyses import analysis_named
from sexdyn_app.declaration import CARRIED
from sexdyn_app.store import database, datasets, dispatch, library, runs

MOST_FINISHED = 20


@dataclass(frozen=True)
class Saved:
    entry: library.Entry
    query: Mapping[str, str]
    files: list[str]


@dataclass(frozen=True)
class Recent:
    run: runs.Run
    files: list[str]
    is_own: bool
    # A colleague's run on a file that they have not saved: it shows that a core is busy, and no more.
    is_private: bool


@dataclass(frozen=True)
class Catalogue:
    saved: list[Saved]
    trash: list[Saved]
    recent: list[Recent]


def of(visitor: str, search: str = "") -> Catalogue:
    dispatch.advance()
    entries = [*library.entries(), *library.entries(in_trash=True)]
    with database.connect() as db:
        queries = {row["id"]: json.loads(row["query"]) for row in db.execute("SELECT id, query FROM runs")}
        names = datasets.told_apart(
            map(datasets.Upload.from_row, db.execute("SELECT * FROM datasets")), by_title=False
        )
        watched = db.execute("SELECT run, cancelled FROM watchers WHERE visitor = ?", (visitor,)).fetchall()
        rows = db.execute(
            "SELECT * FROM runs WHERE digest != '' AND saved IS NULL AND analysis != ? "
            # A shipped example is done, but nobody ran it.
            "AND (state != 'done' OR ended IS NOT NULL) "
            "ORDER BY state != 'running', state != 'queued', ended DESC, created",
            (dispatch.REPORT,),
        ).fetchall()
    shared = {entry.id for entry in entries}
    own = {id: not cancelled for id, cancelled in watched}

    def inputs(query: Mapping[str, str]) -> list[str]:
        return [id for id in query.values() if id in names or id in queries]

    def files(query: Mapping[str, str]) -> list[str]:
        """Their names, by way of a growth fit too."""
        return [name for id in inputs(query) for name in ([names[id]] if id in names else files(queries[id]))]

    saved = []
    for entry in entries:
        query = queries.get(entry.id, {})
        what = analysis_named(entry.of).title if entry.kind == "runs" else entry.of
        if _matches(search, [entry.title, entry.note, what, *files(query)]):
            saved.append(Saved(entry, query, files(query) if entry.kind == "runs" else [names[entry.id]]))

    active, finished = [], []
    kept = [_question(entry.of, queries.get(entry.id, {})) for entry in entries if entry.kind == "runs"]
    for run in map(runs.Run.from_row, rows):
        is_private = run.id not in own and not shared.issuperset(inputs(run.query))
        found = Recent(run, [] if is_private else files(run.query), own.get(run.id, False), is_private)
        if not _matches(search, [analysis_named(run.analysis).title, *found.files]):
            continue
        if run.state in runs.ACTIVE:
            active.append(found)
        elif run.state == "done" and _question(run.analysis, run.query) in kept:
            continue
        elif run.id in own or (run.state == "done" and not is_private):
            finished.append(found)
    # Colleagues' runs must not crowd out the visitor's own.
    finished.sort(key=lambda found: found.run.id not in own)
    return Catalogue(
        saved=[found for found in saved if found.entry.deleted is None],
        trash=[found for found in saved if found.entry.deleted is not None],
        recent=active + finished[:MOST_FINISHED],
    )


def _question(analysis: str, query: Mapping[str, str]) -> tuple[str, dict[str, str]]:
    """A saved entry is a copy of its run, with the rest of the stock added."""
    return analysis, {name: value for name, value in query.items() if CARRIED not in name}


def _matches(search: str, texts: Iterable[str]) -> bool:
    """Whether every word of the search is there, whatever its case and accents."""
    everything = _folded(" ".join(texts))
    return all(word in everything for word in _folded(search).split())


def _folded(words: str) -> str:
    letters = unicodedata.normalize("NFKD", words.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
