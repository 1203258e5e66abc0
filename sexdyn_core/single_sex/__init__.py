"""A sex-changing stock as one sex, and where that shortcut stops being exact."""

from sexdyn_core.single_sex.analysis import run
from sexdyn_core.single_sex.settings import Settings

__all__ = ["Settings", "run"]
