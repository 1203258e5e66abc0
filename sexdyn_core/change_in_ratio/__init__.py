"""Mortality from a change in the sex ratio."""

from sexdyn_core.change_in_ratio.analysis import run
from sexdyn_core.change_in_ratio.settings import Settings

__all__ = ["Settings", "run"]
