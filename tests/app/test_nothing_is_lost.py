"""Whatever several visitors do, in whatever order, saved work opens whole and others' files stay."""

import hashlib
import io
import shutil
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

from sexdyn_app.store import clearing, datasets, library, runs
from sexdyn_app.web import access
from tests.app.storing import counts_until

FOREIGN = {
    "notes.txt": b"mine",
    "files/thesis.docx": b"chapter one",
    "files/draft.part": b"half",
    f"files/{'a' * 64}": b"named like a hash, but not its own",
    f"files/2019/{hashlib.sha256(b'deep').hexdigest()}": b"deep",
    "replicates/tank-1.csv": b"1,2",
    f"replicates/{'b' * 40}.replicate": b"another program's",
    "replicates/old/tank-2.csv": b"3,4",
}
visitors, years, any_one = st.integers(0, 2), st.integers(2004, 2008), st.integers(0, 99)


@dataclass
class Saved:
    kind: str
    year: int
    title: str
    deleted: float | None = None


class Lab(RuleBasedStateMachine):
    def __init__(self, browsers, days_pass, monkeypatch):
        super().__init__()
        self.folder = Path(tempfile.mkdtemp())
        monkeypatch.setenv("SEXDYN_DATA_DIR", str(self.folder))
        monkeypatch.delenv("SEXDYN_DISK_MB", raising=False)
        for name, content in FOREIGN.items():
            (self.folder / name).parent.mkdir(exist_ok=True)
            (self.folder / name).write_bytes(content)
        self.visitors = [browsers() for _ in range(3)]
        self.days_pass, self.monkeypatch = days_pass, monkeypatch
        self.saved, self.exports, self.names = {}, [], (f"Entry {n}" for n in range(1000))

    def teardown(self):
        shutil.rmtree(self.folder)

    def post(self, visitor, path, **body):
        return self.visitors[visitor].post(path, json=body).json

    def live(self):
        return [id for id, entry in self.saved.items() if entry.deleted is None]

    def trashed(self):
        return [id for id, entry in self.saved.items() if entry.deleted is not None]

    def record(self, reply, key, entry):
        """A save may be refused at the cap, and for no other reason."""
        if "error" in reply:
            assert "SEXDYN_DISK_MB" in reply["error"]
        else:
            assert reply[key] not in self.saved
            self.saved[reply[key]] = entry

    @rule(visitor=visitors, year=years, then=st.sampled_from(["nothing", "datasets", "runs"]))
    def upload(self, visitor, year, then):
        upload, title = self.visitors[visitor].upload(counts_until(year)), next(self.names)
        if "error" in upload:
            assert "SEXDYN_DISK_MB" in upload["error"]
        elif then == "datasets":
            reply = self.post(visitor, f"/_library/datasets/{upload['id']}/save", title=title, note=title)
            self.record(reply, "id", Saved(then, year, title))
        elif then == "runs":
            self.save_analysis(visitor, upload["id"], year)

    def save_analysis(self, visitor, data, year):
        title = next(self.names)
        reply = self.post(visitor, "/_save/change-in-ratio", title=title, note=title, query={"data": data})
        self.record(reply, "run", Saved("runs", year, title))

    @precondition(live)
    @rule(visitor=visitors, which=any_one)
    def build_on_an_entry(self, visitor, which):
        entry = self.saved[id := self.live()[which % len(self.live())]]
        if entry.kind == "datasets":
            self.save_analysis(visitor, id, entry.year)
        else:
            content = self.visitors[visitor].get(f"/download/change-in-ratio/analysis.sexdyn?run={id}").data
            self.exports.append((content, entry.year, entry.title))

    @precondition(lambda self: self.exports)
    @rule(visitor=visitors, which=any_one)
    def import_(self, visitor, which):
        content, year, title = self.exports[which % len(self.exports)]
        reply = self.visitors[visitor].post("/_import", data={"files": (io.BytesIO(content), "a.sexdyn")})
        self.record(reply.json, "run", Saved("runs", year, title))

    @precondition(live)
    @rule(visitor=visitors, which=any_one, change=st.sampled_from(["name", "delete"]))
    def rename_or_delete(self, visitor, which, change):
        entry, title = self.saved[id := self.live()[which % len(self.live())]], next(self.names)
        assert "error" not in self.post(
            visitor, f"/_library/{entry.kind}/{id}/{change}", title=title, note=title
        )
        if change == "name":
            entry.title = title
        else:
            entry.deleted = time.time()

    @precondition(trashed)
    @rule(visitor=visitors, which=any_one, change=st.sampled_from(["undelete", "undelete", "destroy"]))
    def undo_or_delete_for_good(self, visitor, which, change):
        entry = self.saved[id := self.trashed()[which % len(self.trashed())]]
        assert "error" not in self.post(visitor, f"/_library/{entry.kind}/{id}/{change}")
        entry.deleted = None
        if change == "destroy":
            del self.saved[id]

    @rule(days=st.sampled_from([0, 1, 8, 29, 31]), restart=st.booleans())
    def time_passes(self, days, restart):
        self.days_pass(days)
        if restart:
            for cache in (datasets._read, runs._stored, access._secret):
                cache.cache_clear()
        clearing.clear(grace=0)
        for id in self.trashed():
            if time.time() - self.saved[id].deleted > 30 * 86400:
                del self.saved[id]

    @rule(megabytes=st.sampled_from([0.0002, 0.004, 0.01, 5000]))
    def the_cap_changes(self, megabytes):
        self.monkeypatch.setenv("SEXDYN_DISK_MB", str(megabytes))

    @invariant()
    def saved_work_opens_whole(self):
        listed = {entry.id: (entry.title, entry.note) for entry in library.entries()}
        assert listed == {id: (self.saved[id].title,) * 2 for id in self.live()}
        for id, entry in self.saved.items():
            data = id
            if entry.kind == "runs":
                assert f"in {entry.year}" in runs.get(id).result().finding
                data = runs.get(id).query["data"]
            assert datasets.get(data).content() == counts_until(entry.year).encode()

    @invariant()
    def foreign_files_are_untouched(self):
        assert {name: (self.folder / name).read_bytes() for name in FOREIGN} == FOREIGN


def test_any_sequence_of_events(browsers, days_pass, monkeypatch):
    run_state_machine_as_test(
        lambda: Lab(browsers, days_pass, monkeypatch),
        settings=settings(max_examples=25, stateful_step_count=30),
    )
