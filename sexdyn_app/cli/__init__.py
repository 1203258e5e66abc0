"""The `sexdyn` command."""

import atexit
import gc
import io
import os
import sys

from sexdyn_core import InputError


def main() -> None:
    # Importing makes many objects and little garbage. Searching for it, then and on exit, takes a fifth of a command.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Our matrices are small, so threads for them only take cores from other work.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from sexdyn_app.cli.commands import app

    # Typer would read the flags of every command, to run one.
    asked = [command for command in app.registered_commands if [command.name] == sys.argv[1:2]]
    app.registered_commands = asked or app.registered_commands
    for stream in (sys.stdout, sys.stderr):
        # A Windows code page must not turn a finished analysis into a traceback.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="sexdyn")
    except InputError as error:
        from sexdyn_app.cli.output import printable

        print(f"Error: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
