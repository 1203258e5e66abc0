"""The one way from fish or a growth fit, and the user's values, to a life history and a rule."""

from sexdyn_core.species.building import Species, blaming, fit_for, of
from sexdyn_core.species.fitting import fit_of

__all__ = ["Species", "blaming", "fit_for", "fit_of", "of"]
