"""Only a few requests work at once, since each may need much memory. One that merely waits gives up its turn."""

import threading
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from flask import Flask, g, request

from sexdyn_app.config import AT_WORK, WAITING
from sexdyn_core import InputError

# An answer takes its turn itself, unless it is only a step of a slider.
WITHOUT_A_TURN = ("health", "sexdyn.answer_page", "reports.follow")
_turns, _places = threading.Semaphore(AT_WORK), threading.Semaphore(WAITING)


def take_turns(server: Flask) -> None:
    @server.before_request
    def take() -> None:
        g.has_turn = request.endpoint not in WITHOUT_A_TURN and _turns.acquire()

    @server.teardown_request
    def give_back(error: BaseException | None) -> None:
        if g.pop("has_turn", False):
            _turns.release()


def working() -> AbstractContextManager[object]:
    return _turns


@contextmanager
def waiting() -> Iterator[None]:
    if not _places.acquire(blocking=False):
        raise InputError("Too many downloads are waiting on this server. Try again in a minute.")
    _turns.release()
    try:
        yield
    finally:
        _places.release()
        _turns.acquire()
