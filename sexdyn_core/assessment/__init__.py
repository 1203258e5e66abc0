"""A two-sex age-structured stock assessment."""

from sexdyn_core.assessment.analysis import run
from sexdyn_core.assessment.files import read
from sexdyn_core.assessment.settings import Settings

__all__ = ["Settings", "read", "run"]
