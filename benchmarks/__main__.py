"""`python -m benchmarks [NAME ...]` runs all the benchmarks, or the named ones, each in a fresh process."""

import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

NAMES = sorted(file.stem for file in Path(__file__).parent.glob("*.py") if "\ndef main(" in file.read_text())

print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
failed = False
for name in sys.argv[1:] or NAMES:
    if name not in NAMES:
        sys.exit(f"There is no benchmark “{name}”. Choose from {', '.join(NAMES)}.")
    print(f"\n== {name}", flush=True)
    # With an empty cache, so that a cold start is one.
    with tempfile.TemporaryDirectory() as cache:
        command = [sys.executable, "-c", f"from benchmarks.{name} import main; main()"]
        failed |= bool(subprocess.run(command, env=os.environ | {"XDG_CACHE_HOME": cache}).returncode)
sys.exit(failed)
