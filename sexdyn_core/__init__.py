"""The science of sexdyn.

Each analysis is a module with `Settings` and `run(settings, data)`, imported by name:
`from sexdyn_core import change_in_ratio`.
"""

from sexdyn_core._version import __version__
from sexdyn_core.data import Dataset, read
from sexdyn_core.errors import InputError
from sexdyn_core.groups import by_group
from sexdyn_core.result import Estimate, Result

__all__ = ["Dataset", "Estimate", "InputError", "Result", "__version__", "by_group", "read"]
