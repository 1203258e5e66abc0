import shutil
import subprocess

import pytest
import yaml

from sexdyn_app.config import Config
from tests.support import BIN, ROOT

VARIABLES = {f"SEXDYN_{name.upper()}" for name in Config.model_fields}


def test_hadolint_finds_nothing():
    hadolint = shutil.which("hadolint", path=BIN) or pytest.skip("hadolint is installed on Linux only")
    done = subprocess.run([hadolint, ROOT / "Dockerfile"], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "")


def test_compose_and_the_manual_know_the_real_variables():
    service = yaml.safe_load((ROOT / "compose.yaml").read_text())["services"]["sexdyn"]
    assert set(service["environment"]) == VARIABLES - {"SEXDYN_HOST", "SEXDYN_PORT", "SEXDYN_DATA_DIR"}
    manual = (ROOT / "docs/server.md").read_text()
    assert {name for name in VARIABLES if f"| `{name}` |" not in manual} == set()
