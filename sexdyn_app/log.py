"""The server's log, on standard error: one line for each event, and never a password or token."""

import json
import logging
import traceback
from pathlib import Path

from sexdyn_app.config import config

_logger = logging.getLogger("sexdyn")
_secrets: set[str] = set()


def start() -> None:
    """Only the server and its runs keep a log. The commands say what they have to say themselves."""
    if not _logger.handlers:
        handler = logging.StreamHandler()
        handler.setFormatter(
            logging.Formatter("%(asctime)s %(levelname)s %(message)s", "%Y-%m-%dT%H:%M:%S%z")
        )
        _logger.addHandler(handler)
        _logger.setLevel(logging.INFO)
        _logger.propagate = False


def hide(secret: str) -> None:
    _secrets.add(secret)


def event(what: str, /, **details: object) -> None:
    _logger.info(_line(what, details))


def warning(what: str, /, **details: object) -> None:
    _logger.warning(_line(what, details))


def fault(error: BaseException, **details: object) -> None:
    """A fault in sexdyn itself, with the calls that led to it."""
    calls = traceback.extract_tb(error.__traceback__)[-8:]
    trail = " > ".join(f"{'/'.join(Path(call.filename).parts[-2:])}:{call.lineno}" for call in calls)
    _logger.error(_line("fault", details | {"error": f"{type(error).__name__}: {error}", "at": trail}))


def _line(what: str, details: dict[str, object]) -> str:
    return " ".join([what, *(f"{name}={_shown(value)}" for name, value in details.items())])


def _shown(value: object) -> str:
    """Quoted and escaped, so that a user's text cannot forge a line."""
    if isinstance(value, int | float):
        return str(value)
    words, password = str(value), config().password
    for secret in (*_secrets, *([password.get_secret_value()] if password else [])):
        words = words.replace(secret, "[hidden]")
    return json.dumps(words[:1000])
