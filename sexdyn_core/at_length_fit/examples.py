"""Simulated fish, for the worked example and the coverage study."""

from functools import cache

import numpy as np
import pandas as pd

from sexdyn_core.at_length import model
from sexdyn_core.at_length.inputs import Inputs
from sexdyn_core.at_length_fit.settings import HAKE, Settings
from sexdyn_core.data import Dataset, read


def simulate(settings: Settings, fish: int, seed: int) -> pd.DataFrame:
    """Counts by sex and length in a catch of `fish`, from the shortest length used upward."""
    stock = model.stock(Inputs.of(settings))
    caught = stock.numbers(float(settings.f)) * stock.selectivity * (stock.lengths >= settings.min_length)
    females, males = (
        np.random.default_rng(seed).multinomial(fish, caught.ravel() / caught.sum()).reshape(2, -1)
    )
    return pd.DataFrame({"length_cm": stock.lengths, "females": females, "males": males})[females + males > 0]


@cache
def example() -> Dataset:
    return read(
        simulate(Settings.build(HAKE), 20_000, seed=1), name="Simulated hake, from the preset hake-5"
    ).sealed()
