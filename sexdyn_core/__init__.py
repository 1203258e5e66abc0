"""The science of sexdyn.

Each analysis is a module with `Settings` and `run(settings, data)`, imported by name:
`from sexdyn_core import change_in_ratio`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sexdyn_core._version import __version__
from sexdyn_core.errors import InputError

if TYPE_CHECKING:
    from sexdyn_core.data import Dataset, read
    from sexdyn_core.groups import by_group
    from sexdyn_core.result import Estimate, Result

__all__ = ["Dataset", "Estimate", "InputError", "Result", "__version__", "by_group", "read"]
# These need pandas, which `sexdyn --help` should not wait for.
_HOMES = {"Dataset": "data", "read": "data", "by_group": "groups", "Estimate": "result", "Result": "result"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
