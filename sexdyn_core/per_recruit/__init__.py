"""Yield and spawning biomass per recruit, by sex."""

from sexdyn_core.per_recruit.analysis import run
from sexdyn_core.per_recruit.settings import Settings

__all__ = ["Settings", "run"]
