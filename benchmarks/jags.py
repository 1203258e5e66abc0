"""Runs a model in JAGS (Debian's `jags`), the sampler that the source studies used."""

import shutil
import subprocess
import tempfile
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from arviz_stats.base import array_stats


def _dump(values: Mapping[str, Any]) -> str:
    def written(value: Any) -> str:
        numbers = ",".join("NA" if np.isnan(x) else repr(float(x)) for x in np.ravel(value, order="F"))
        return f"structure(c({numbers}), .Dim=c{np.shape(value)})" if np.ndim(value) > 1 else f"c({numbers})"

    return "\n".join(f'"{name}" <- {written(value)}' for name, value in values.items())


def effective_draws(
    model: str,
    data: Mapping[str, Any],
    start: Mapping[str, Any],
    watched: Sequence[str],
    adapt: int,
    draws: int,
) -> tuple[float, float]:
    """The smallest effective sample size of one chain, and the seconds that it took."""
    if not shutil.which("jags"):
        raise SystemExit("Install JAGS for this benchmark: apt-get install jags")
    monitors = "".join(f"monitor {name}\n" for name in watched)
    script = (
        'model in "model"\ndata in "data"\ncompile, nchains(1)\nparameters in "start"\ninitialize\n'
        f"adapt {adapt}\n{monitors}update {draws}\ncoda *\nexit\n"
    )
    seed = '\n".RNG.name" <- "base::Mersenne-Twister"\n".RNG.seed" <- 1\n'
    with tempfile.TemporaryDirectory() as folder:
        for name, text in (
            ("model", model),
            ("data", _dump(data)),
            ("start", _dump(start) + seed),
            ("script", script),
        ):
            Path(folder, name).write_text(text + "\n")
        began = time.perf_counter()
        done = subprocess.run(["jags", "script"], cwd=folder, capture_output=True, text=True)
        seconds = time.perf_counter() - began
        if not (chain := Path(folder, "CODAchain1.txt")).exists():
            raise SystemExit(done.stdout + done.stderr)
        chains = np.loadtxt(chain)[:, 1].reshape(-1, 1, draws)
    return float(array_stats.ess(chains).min()), seconds
