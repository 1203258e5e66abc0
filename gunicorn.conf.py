"""Gunicorn reads this by itself when it starts in this folder."""

import os
import sys
from typing import Any

from sexdyn_app.config import THREADS
from sexdyn_app.config import config as _config

# Before NumPy is imported: its own threads would fight the server's for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

bind = (
    f"[{_config().host}]:{_config().port}" if ":" in _config().host else f"{_config().host}:{_config().port}"
)
workers = _config().workers
threads = THREADS
timeout = 120
control_socket_disable = True


def on_starting(server: Any) -> None:
    """Tell the workers where they listen, since --bind overrides SEXDYN_HOST, and print the address."""
    from sexdyn_app import log
    from sexdyn_app.store import database
    from sexdyn_app.web import access

    log.start()
    try:
        database.check()
    except database.UnusableFolder as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    addresses = [address if isinstance(address, tuple) else ("0.0.0.0", 0) for address in server.cfg.address]
    host, port = min(addresses, key=lambda address: access.is_loopback(address[0]))
    os.environ["SEXDYN_HOST"] = host or "0.0.0.0"
    access.announce(port)
