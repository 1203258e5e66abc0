"""Compiles with JAX, or takes the same code from the cache. Importing this module imports JAX."""

import hashlib
import os
import pickle
import platform
import zlib
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import jax
import jaxlib
from jax.experimental import serialize_executable

from sexdyn_core.fitting import cache

jax.config.update("jax_enable_x64", True)
# Makes one piece of code of the assessment's loop over years, which saves a third of its time. It can only be asked
# for the whole process, so every model is compiled with it, whichever comes first.
os.environ.setdefault(
    "XLA_FLAGS", "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=100000000"
)
# These cut the time to compile by a third, and the code runs as fast.
COMPILER_OPTIONS: dict[str, Any] = {
    "xla_cpu_use_fusion_emitters": False,
    "xla_backend_optimization_level": 1,
    "xla_cpu_enable_concurrency_optimized_scheduler": False,
    "xla_llvm_disable_expensive_passes": True,
}


def shapes(*arguments: Any) -> str:
    """All that compiled code needs to know of its arguments."""
    leaves, tree = jax.tree.flatten(arguments)
    return f"{tree} {[jax.typeof(leaf) for leaf in leaves]}"


def kept(identity: str, lower: Callable[[], jax.stages.Lowered]) -> Any:
    """The compiled code that `identity` stands for. `lower` is called only if the cache does not have it."""
    # Compiled code fits one machine, and a home folder may be shared by several.
    machine = (
        platform.node(),
        platform.machine(),
        jax.__version__,
        jaxlib.__version__,
        os.environ.get("XLA_FLAGS"),
    )
    key = hashlib.sha256(repr((machine, COMPILER_OPTIONS, identity)).encode()).hexdigest()
    # Any fault in loading or keeping must cost only time.
    with suppress(Exception):
        if stored := cache.get(key):
            return serialize_executable.deserialize_and_load(*pickle.loads(zlib.decompress(stored)))
    lowered = lower()
    try:
        code = lowered.compile(compiler_options=COMPILER_OPTIONS)
    except jax.errors.JaxRuntimeError:
        # Another version of the compiler may not know the options.
        code = lowered.compile()
    with suppress(Exception):
        cache.put(key, zlib.compress(pickle.dumps(serialize_executable.serialize(code)), 1))
    return code


def like_jit(function: Callable[..., Any], *example: Any) -> Callable[..., Any]:
    """For arguments like `example`. The arrays that it holds become arguments, so other data share its code."""
    traced, outputs = jax.make_jaxpr(function, return_shape=True)(*example)
    held, tree = jax.device_put(traced.consts), jax.tree.structure(outputs)
    lowered = jax.jit(lambda held, given: jax.core.eval_jaxpr(traced.jaxpr, held, *given)).lower(
        held, jax.tree.leaves(example)
    )
    code = kept(lowered.as_text(), lambda: lowered)
    return lambda *arguments: jax.tree.unflatten(tree, code(held, jax.tree.leaves(arguments)))
