"""The index's tables, as the steps that lead from each format to the next. A released step never changes."""

import sqlite3

STEPS = (
    (
        "CREATE TABLE files (id TEXT PRIMARY KEY, size INTEGER NOT NULL, created REAL NOT NULL)",
        # A file with the options for reading it. `title`, `note` and `saved` are set on a saved one.
        """CREATE TABLE datasets (
            id TEXT PRIMARY KEY, file TEXT NOT NULL, name TEXT NOT NULL, reading TEXT NOT NULL,
            holds TEXT NOT NULL, used REAL NOT NULL, title TEXT, note TEXT, saved REAL)""",
        # Each browser's own uploads.
        """CREATE TABLE offers (
            visitor TEXT NOT NULL, file TEXT NOT NULL, dataset TEXT NOT NULL, at REAL NOT NULL,
            PRIMARY KEY (visitor, file))""",
        """CREATE TABLE runs (
            id TEXT PRIMARY KEY, analysis TEXT NOT NULL, query TEXT NOT NULL, digest TEXT NOT NULL,
            state TEXT NOT NULL, share REAL NOT NULL DEFAULT 0, doing TEXT NOT NULL DEFAULT '',
            pid INTEGER, born REAL, result TEXT, created REAL NOT NULL, used REAL NOT NULL,
            title TEXT, note TEXT, saved REAL)""",
        "CREATE INDEX runs_by_digest ON runs (digest)",
        "CREATE TABLE secrets (name TEXT PRIMARY KEY, value TEXT NOT NULL)",
        "CREATE TABLE attempts (client TEXT NOT NULL, at REAL NOT NULL)",
    ),
    (
        # Set on the files of an index that was found to be behind. They are set aside, not deleted.
        "ALTER TABLE files ADD COLUMN doubted INTEGER NOT NULL DEFAULT 0",
        # Format 1 kept no count of saves, so nothing would give away an index that has missed one.
        "UPDATE files SET doubted = 1 WHERE id IN (SELECT file FROM datasets WHERE saved IS NULL)",
        # The upload that a saved data set is a copy of.
        "ALTER TABLE datasets ADD COLUMN source TEXT",
        # When a saved entry went into the trash.
        "ALTER TABLE datasets ADD COLUMN deleted REAL",
        "ALTER TABLE runs ADD COLUMN deleted REAL",
        "ALTER TABLE runs ADD COLUMN started REAL",
        "ALTER TABLE runs ADD COLUMN ended REAL",
        "CREATE INDEX runs_by_state ON runs (state)",
        # Who asked for a run, and whether they have since cancelled it.
        """CREATE TABLE watchers (
            run TEXT NOT NULL, visitor TEXT NOT NULL, cancelled INTEGER NOT NULL DEFAULT 0,
            PRIMARY KEY (run, visitor))""",
        "CREATE TABLE logouts (session TEXT PRIMARY KEY, at REAL NOT NULL)",
        "CREATE TABLE saves (count INTEGER NOT NULL)",
        "INSERT INTO saves VALUES (0)",
        # In format 1 a waiting run had a process, which cannot read this format.
        """UPDATE runs SET state = 'failed', doing = 'The run was interrupted before it finished.'
            WHERE state = 'queued'""",
        "UPDATE runs SET ended = created WHERE digest != '' AND state != 'running'",
    ),
)
FORMAT = len(STEPS)


def version(db: sqlite3.Connection) -> int:
    return db.execute("PRAGMA user_version").fetchone()[0]


def upgrade(db: sqlite3.Connection) -> None:
    """Bring a new or older index to today's format, in one transaction."""
    db.execute("BEGIN IMMEDIATE")
    # Asked again under the lock, since another worker may have got here first.
    if (found := version(db)) < FORMAT:
        for step in STEPS[found:]:
            for statement in step:
                db.execute(statement)
        db.execute(f"PRAGMA user_version = {FORMAT}")
    db.execute("COMMIT")
