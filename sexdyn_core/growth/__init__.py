"""Growth, maturity and sex change, fitted together."""

from sexdyn_core.growth.analysis import run
from sexdyn_core.growth.settings import Settings

__all__ = ["Settings", "run"]
