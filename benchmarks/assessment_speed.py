"""Whole Stock Synthesis models, fitted with their Hessian: from a cold start, warm, and where the time goes.

Stock Synthesis needs ADMB to be built, so its times are given ones, of CPU on two shared cores of another machine.
"""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time

from benchmarks.measure import best_time, public_data, report
from sexdyn_core import assessment
from simulators.assessment_recovery import ONLY_THE_FIT

MODELS = {
    "stock-synthesis/simple": 31,
    "stock-synthesis/simple-with-discard": 40,
    "flathead-sole": 70,
    "stock-synthesis/petrale": None,
}
STAGES = {
    "/jax/core/compile/jaxpr_trace_duration": "tracing",
    "/jax/core/compile/jaxpr_to_mlir_module_duration": "lowering",
    "/jax/core/compile/backend_compile_duration": "compiling",
}


def in_a_new_process(folder: str, began: float) -> None:
    import jax

    found: dict[str, float] = {}

    def note(event: str, seconds: float, **_: object) -> None:
        if event in STAGES:
            found[STAGES[event]] = max(found.get(STAGES[event], 0), seconds)

    jax.monitoring.register_event_duration_secs_listener(note)
    assessment.run(ONLY_THE_FIT, folder)
    found |= {"cold": time.time() - began, "cold CPU": time.process_time()}
    found["warm"] = best_time(lambda: assessment.run(ONLY_THE_FIT, folder), repeats=2)
    print(json.dumps(found | {"MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000}))


def main() -> None:
    for name, theirs in MODELS.items():
        with tempfile.TemporaryDirectory() as empty:
            command = [sys.executable, "-m", __spec__.name, str(public_data() / name), str(time.time())]
            ours = json.loads(subprocess.check_output(command, env=os.environ | {"XDG_CACHE_HOME": empty}))
        print(
            f"{name}, seconds:",
            ", ".join(f"{what} {value:.1f}" for what, value in ours.items() if what != "MB"),
        )
        for start, least in (("cold", 3), ("warm", 10)) if theirs else ():
            report(f"  Stock Synthesis's time over ours, {start}", theirs / ours[start], least=least)
        report("  Peak memory, MB", ours["MB"], most=2000)


if __name__ == "__main__":
    in_a_new_process(sys.argv[1], float(sys.argv[2]))
