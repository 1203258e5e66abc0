"""`python app.py` serves the dashboard; `gunicorn app:server` does so for a lab."""

import sys

from sexdyn_app.cli import main

if __name__ == "__main__":
    sys.argv.insert(1, "serve")
    main()
else:
    from sexdyn_app.store import upkeep
    from sexdyn_app.web.server import create_app

    upkeep.begin()
    server = create_app().server
