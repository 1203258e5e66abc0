"""Evolution of a fished sex-changing stock, fish by fish (Matthias, dissertation, chapter 4)."""

from sexdyn_core.evolution.analysis import run
from sexdyn_core.evolution.settings import Settings

__all__ = ["Settings", "run"]
