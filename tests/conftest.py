import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, Phase, settings

# Two test processes on two cores gain nothing from threads of their own.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
# Python would search thousands of imported objects for garbage, again and again.
gc.set_threshold(100_000)
# Tests share compiled code with each other, and keep out of the user's own cache.
os.environ["XDG_CACHE_HOME"] = str(Path(__file__).parent.parent / ".pytest_cache")

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=60,
    phases=[Phase.explicit, Phase.generate],
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def public_data():
    folder = os.environ.get("SEXDYN_TEST_DATA")
    if not folder:
        pytest.skip("set SEXDYN_TEST_DATA to the folder of public test data")
    return Path(folder).resolve()


@pytest.fixture(autouse=True)
def data_folder(tmp_path, monkeypatch):
    """Keep every test out of the user's own data folder."""
    folder = tmp_path / "sexdyn-data"
    monkeypatch.setenv("SEXDYN_DATA_DIR", str(folder))
    return folder
