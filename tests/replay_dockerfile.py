"""Replays the Dockerfile without Docker, through to its health check: `python -m tests.replay_dockerfile`.

It installs every pinned library afresh, so it is not part of `make test`. Run as root, all of it runs as
`nobody`. The image's paths move into a temporary folder, and the server listens on loopback.
"""

import json
import os
import shutil
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

from tests.support import ROOT, free_port, serving

with tempfile.TemporaryDirectory() as scratch:
    root, port = Path(scratch), free_port()
    user = {"user": 65534, "group": 65534, "extra_groups": []} if os.geteuid() == 0 else {}
    context = [line[1:] for line in (ROOT / ".dockerignore").read_text().splitlines() if line.startswith("!")]
    # The system's Python stands in for the base image's, since `nobody` may not reach this one.
    (root / "bin").mkdir()
    (root / "bin/python").symlink_to("/usr/bin/python3" if user else sys.executable)
    env = os.environ | {"HOME": scratch, "PATH": f"{root}/bin:/usr/bin:/bin"}
    folder, commands = root, {}

    def hand_over():
        if user:
            subprocess.run(["chown", "-hR", "65534:65534", root], check=True)

    for line in (ROOT / "Dockerfile").read_text().splitlines():
        step, _, rest = line.replace("/app/", f"{root}/app/").replace("/data", f"{root}/data").partition(" ")
        if step == "ENV":
            env |= {
                k: v.strip('"').replace("$PATH", env["PATH"])
                for k, v in (pair.split("=") for pair in rest.split())
            }
        elif step == "WORKDIR":
            (folder := root / rest.lstrip("/")).mkdir()
        elif step == "COPY":
            source, target = rest.split()
            for name in context if source == "." else [source]:
                (folder / target / name).parent.mkdir(parents=True, exist_ok=True)
                (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(
                    ROOT / name, folder / target / name
                )
        elif step == "RUN":
            hand_over()
            # The account already exists here, and only root could make another.
            script = f"install -d -m 700 {root}/data" if rest.startswith("useradd") else rest
            subprocess.run(
                script, shell=True, check=True, cwd=folder, env=env, stdout=subprocess.DEVNULL, **user
            )
        elif step in ("CMD", "HEALTHCHECK"):
            commands[step] = json.loads(rest[rest.index("[") :])

    # As in the image, the server cannot write to its own code.
    subprocess.run(["chmod", "-R", "a-w", folder], check=True)
    env |= {"SEXDYN_HOST": "127.0.0.1", "SEXDYN_PORT": str(port)}
    with serving(root / "data", commands["CMD"], port, folder, env, **user) as server:
        subprocess.run(commands["HEALTHCHECK"], check=True, env=env, **user)
        assert (
            b"Males run short"
            in urllib.request.urlopen(f"{server.url}/download/per-recruit/report.html").read()
        )
    assert subprocess.run(commands["HEALTHCHECK"], env=env, capture_output=True, **user).returncode
    subprocess.run(["chmod", "-R", "u+w", folder], check=True)
    print("The health check passes while the server runs, and fails once it stops.")
