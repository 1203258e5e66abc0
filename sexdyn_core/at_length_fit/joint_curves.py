"""The joint fit's best life history, in the tables and names of the source's model."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import expit

from sexdyn_core.arrays import Array
from sexdyn_core.at_length import model
from sexdyn_core.at_length_fit import joint_model
from sexdyn_core.at_length_fit.joint_fit import Bins, Misfit
from sexdyn_core.at_length_fit.joint_model import Life


@dataclass(frozen=True)
class JointLengthModel(model.LengthModel):
    """The source's stock, with its numbers at length from the joint model."""

    life: Life = field(kw_only=True)
    mean_length: Array = field(kw_only=True)
    shares: Array = field(kw_only=True)

    @classmethod
    def of(cls, life: Life, longest: float, weight_exponent: float) -> "JointLengthModel":
        width = max(longest, life.linf.max()) / model.CLASSES
        classes, mean = np.arange(1.0, model.CLASSES + 1), life.mean_length
        lengths = classes * width
        return cls(
            width=width,
            lengths=lengths,
            mature=model.mature_share(classes, life.lmat[0] / width),
            m=None,
            steps=None,
            recruits=None,
            selectivity=expit(life.slope.item() * (lengths - life.l50.item())),
            weight=lengths**weight_exponent,
            life=life,
            mean_length=mean,
            shares=joint_model.shares_at_length(life, mean, width * (np.append(0, classes) + 0.5))[0],
        )

    def numbers(self, f: float) -> Array:
        at_age = joint_model.numbers_at_age(self.life, self.mean_length, f)[0]
        return model.QUARTERS * np.einsum("sa,sab->sb", at_age, self.shares)

    def female_share(self, lengths: Array) -> Array:
        numbers = self.numbers(self.life.f.item()) + 1e-300
        return np.clip(np.interp(lengths, self.lengths, numbers[0] / numbers.sum(axis=0)), 1e-9, 1 - 1e-9)


def frequency(bins: Bins, misfit: Misfit | None = None, life: Life | None = None) -> pd.DataFrame:
    """The fish of each sex in each bin, with the unsexed shared out; and the same by the fit."""
    sexed = bins.females + bins.males
    share = np.divide(bins.females, sexed, out=np.full(len(sexed), np.nan), where=sexed > 0)
    table = {"length": bins.middles, "females": bins.measured * share, "males": bins.measured * (1 - share)}
    if misfit and life:
        of_all, female = (part[0] for part in misfit.expected(life))
        fish = of_all * bins.measured.sum()
        table |= {"fitted_females": fish * female, "fitted_males": fish * (1 - female)}
    return pd.DataFrame(table)
