"""The `sexdyn` command."""

import io
import sys

from sexdyn_core import InputError


def main() -> None:
    from sexdyn_app.cli.commands import app
    from sexdyn_app.cli.output import printable

    for stream in (sys.stdout, sys.stderr):
        # A Windows code page must not turn a finished analysis into a traceback.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="sexdyn")
    except InputError as error:
        print(f"Error: {printable(str(error))}", file=sys.stderr)
        sys.exit(2)
