"""`sexdyn assess` on whole Stock Synthesis models: from a cold start, again, and where the time goes.

Stock Synthesis needs ADMB to be built, so its times are given ones, of CPU on two shared cores of another machine.
"""

import atexit
import json
import os
import resource
import subprocess
import sys
import tempfile
import time

from benchmarks.measure import public_data, report
from simulators.synthesis_models import folder_of

# Stock Synthesis's seconds with its Hessian, and the goals for its time over ours, cold and again.
MODELS = {
    "simple": (34, 4, 15),
    "simple-with-discard": (40, 4, 15),
    "flathead-sole": (70, 4, 15),
    "four-seasons": (178, 10, 15),
    "petrale": (None, 4, 15),
}
STAGES = {
    "/jax/core/compile/jaxpr_trace_duration": "tracing",
    "/jax/core/compile/jaxpr_to_mlir_module_duration": "lowering",
    "/jax/core/compile/backend_compile_duration": "compiling",
}


def the_command(folder: str) -> None:
    """With its retrospective and its pooled fit, which Stock Synthesis's time does not include."""
    import jax

    from sexdyn_app import cli

    found: dict[str, float] = {}

    def note(event: str, seconds: float, **_: object) -> None:
        if event in STAGES:
            found[STAGES[event]] = max(found.get(STAGES[event], 0), seconds)

    def at_the_end() -> None:
        print(json.dumps(found | {"MB": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000}))

    jax.monitoring.register_event_duration_secs_listener(note)
    atexit.register(at_the_end)
    sys.argv = ["sexdyn", "assess", folder]
    cli.main()


def main() -> None:
    for name, (theirs, *goals) in MODELS.items():
        command = [sys.executable, "-m", __spec__.name, str(folder_of(public_data(), name))]
        with tempfile.TemporaryDirectory() as empty:
            for start, goal in zip(("cold", "again"), goals, strict=True):
                began = time.perf_counter()
                printed = subprocess.check_output(command, env=os.environ | {"XDG_CACHE_HOME": empty})
                seconds, ours = time.perf_counter() - began, json.loads(printed.splitlines()[-1])
                stages = "".join(f", {what} {ours[what]:.1f}" for what in STAGES.values() if what in ours)
                print(f"{name}, {start}: {seconds:.1f} s{stages}")
                if theirs:
                    report("  Stock Synthesis's time over ours", theirs / seconds, least=goal)
                report("  Peak memory, MB", ours["MB"], most=1500)


if __name__ == "__main__":
    the_command(sys.argv[1])
