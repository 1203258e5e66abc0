"""The science of sexdyn.

Each analysis is a module with `Settings` and `run(settings, data)`, which is loaded when it is first used:
`sexdyn_core.growth.run(...)`, or `from sexdyn_core import growth`.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from sexdyn_core._version import __version__
from sexdyn_core.errors import InputError

if TYPE_CHECKING:
    from sexdyn_core.data import Dataset, read
    from sexdyn_core.groups import by_group
    from sexdyn_core.reporting import write_report
    from sexdyn_core.result import Estimate, Result

__all__ = ["Dataset", "Estimate", "InputError", "Result", "__version__", "by_group", "read", "write_report"]
# These need pandas, which `sexdyn --help` should not wait for.
_HOMES = {"Dataset": "data", "read": "data", "by_group": "groups", "Estimate": "result", "Result": "result"}
_HOMES["write_report"] = "reporting"
_ANALYSES = (
    *("overview", "growth", "mortality", "status", "per_recruit", "recovery", "assessment"),
    *("at_length", "at_length_fit", "change_in_ratio", "cohort_growth", "single_sex", "evolution"),
)


def __getattr__(name: str) -> Any:
    if name in _ANALYSES:
        return import_module(f"{__name__}.{name}")
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__, *_ANALYSES})
