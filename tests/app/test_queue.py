import json
import subprocess
import sys

import psutil
import pytest

from sexdyn_app.store import database, dispatch, runs
from sexdyn_core import InputError, growth
from tests.app.storing import COUNTS, SLOW, process_of
from tests.support import until


@pytest.fixture(autouse=True)
def one_core(monkeypatch):
    monkeypatch.setenv("SEXDYN_MAX_RUNS", "1")


@pytest.fixture
def spawned(monkeypatch):
    """Runs that only sleep, by their ids in the order that they started."""
    children = {}

    def spawn(id):
        children[id] = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
        return psutil.Process(children[id].pid)

    monkeypatch.setattr(dispatch, "spawn", spawn)
    yield children
    for child in children.values():
        child.kill()
        child.wait()


def question(number):
    return {"seed": str(number)}


def test_runs_queue_and_cancel_really_stops_them(logged):
    first, second = runs.start("growth", SLOW), runs.start("at-length-fit", {})
    third = runs.start("at-length-fit", {"preset": "hake-4"})
    until(lambda: runs.get(first).share > 0)
    assert (runs.get(first).state, runs.get(second).state) == ("running", "queued")
    worker = process_of(first)
    runs.cancel(first)
    until(lambda: not worker.is_running())
    # Nobody looks at the queue, so the second run itself must start the third.
    until(lambda: runs.finished("at-length-fit", {"preset": "hake-4"}) == third)
    assert runs.get(first).state == "cancelled"
    assert runs.finished("at-length-fit", {}) == second
    assert [line.split(" seconds")[0] for line in logged()] == [
        f'run id="{first}" analysis="growth" state="cancelled"'
    ]


def test_a_run_that_dies_says_so_and_starts_again(client):
    id = runs.start("growth", {"model": "biphasic"})
    process_of(id).kill()
    until(lambda: runs.get(id).state == "failed")
    assert "interrupted" in json.dumps(client.ask("growth", run=id))
    again = client.ask("growth", "start", run=id)["query"]["run"]
    until(lambda: runs.get(again).state == "done")
    assert "biphasic" in client.ask("growth", run=again)["finding"]


def test_visitors_who_ask_the_same_share_one_run_until_the_last_cancels(browsers, spawned):
    visitors = [browsers() for _ in range(25)]
    opened = [visitor.ask("assess", "start", retrospective="1") for visitor in visitors]
    (id,) = {reply["query"]["run"] for reply in opened}
    for visitor in visitors[1:]:
        reply = visitor.ask("assess", "cancel", run=id)
        assert "poll" not in reply
        assert "goes on for a colleague" in json.dumps(reply)
    assert "poll" in visitors[0].ask("assess", "poll", run=id)
    assert "poll" in visitors[1].ask("assess", "start", run=id)
    visitors[0].ask("assess", "cancel", run=id)
    assert spawned[id].poll() is None
    visitors[1].ask("assess", "cancel", run=id)
    assert spawned[id].wait(30)
    assert list(spawned) == [id]


def test_only_looking_at_a_run_neither_keeps_it_going_nor_stops_it(browsers, spawned):
    owner, colleague = browsers(), browsers()
    id = owner.ask("growth", "start", **SLOW)["query"]["run"]
    for action in (None, "poll", "cancel"):
        colleague.ask("growth", action, run=id)
    assert runs.get(id).state == "running"
    assert owner.ask("growth", **SLOW)["query"]["run"] == id
    owner.ask("growth", "cancel", run=id)
    assert runs.get(id).state == "cancelled"


def test_a_new_run_takes_the_place_of_the_one_whose_settings_were_changed(client, spawned):
    id = client.ask("growth", "start", **SLOW)["query"]["run"]
    changed = {"query": SLOW | {"seed": "5"}, "earlier": id}
    assert client.post("/_answer/growth", json=changed).json["earlier"] == id
    assert client.post("/_answer/growth", json=changed | {"action": "start"}).json["earlier"] is None
    assert runs.get(id).state == "cancelled"


def test_a_question_is_the_same_however_it_is_written(spawned):
    id = runs.start("evolve", {"f": "0,0.2", "seed": "3"})
    assert runs.start("evolve", {"seed": "3.0", "f": "0.0, .20"}) == id
    assert runs.start("evolve", {"seed": "4", "f": "0,0.2"}) != id


def test_a_long_queue_holds_no_process_and_blocks_nobody_else(spawned):
    eager = [runs.start("evolve", question(number), "eager") for number in range(1 + runs.MOST_QUEUED_EACH)]
    with pytest.raises(InputError, match="You have 20 runs waiting"):
        runs.start("evolve", question(99), "eager")
    patient = runs.start("evolve", question(100), "patient")
    assert list(spawned) == eager[:1]
    runs.stop(eager[0])
    runs.stop(patient)
    assert list(spawned) == [eager[0], patient, eager[1]]


def test_the_library_lists_runs_but_not_a_colleagues_unsaved_file(browsers, spawned):
    owner, colleague = browsers(), browsers()
    data = owner.upload(COUNTS, "secret.csv")["id"]
    with database.connect() as db:
        name = db.execute("SELECT visitor FROM offers").fetchone()[0]
    running, waiting = runs.start("at-length-fit", {"data": data}, name), runs.start("evolve", {}, name)
    own, theirs = json.dumps(owner.library()["runs"]), json.dumps(colleague.library()["runs"])
    assert all(words in own for words in ("Running", "Waiting", "secret.csv", f"run={running}", waiting))
    assert ["secret.csv" in theirs, f"run={running}" in theirs, f"run={waiting}" in theirs] == [
        False,
        False,
        True,
    ]
    assert colleague.library("secret")["runs"] == []
    colleague.post(f"/_library/runs/{running}/stop", json={})
    assert f"run={running}" in json.dumps(owner.library()["entries"])
    assert running not in json.dumps(colleague.library())


def test_no_visitor_gets_all_the_cores(spawned, monkeypatch):
    monkeypatch.setenv("SEXDYN_MAX_RUNS", "3")
    eager = [runs.start("evolve", question(number), "eager") for number in range(4)]
    patient = runs.start("evolve", question(100), "patient")
    assert list(spawned) == [*eager[:2], patient]


def test_a_finished_run_whose_result_is_damaged_can_be_started_again(client, spawned, data_folder):
    id = runs.start("growth", question(1))
    runs.keep_result(id, growth.run(growth.Settings(published=True)), is_final=True)
    (data_folder / "files" / runs.get(id).file).write_text("{")
    assert "Start again" in json.dumps(client.ask("growth", run=id))
    assert runs.get(client.ask("growth", "start", run=id)["query"]["run"]).state == "running"
