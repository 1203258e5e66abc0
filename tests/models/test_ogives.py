import jax
import jax.numpy as jnp
import numpy as np
from pytest import approx
from scipy import special

from sexdyn_core.population.curves import log_shares

LOGITS = np.array([-800, -40, -1.5, 0, 1.5, 40, 800])


def test_the_logarithms_of_the_shares_are_scipys_in_both_tails():
    yes, no = log_shares(LOGITS)
    assert yes == approx(special.log_expit(LOGITS), rel=1e-14, abs=0)
    assert no == approx(special.log_expit(-LOGITS), rel=1e-14, abs=0)


def test_their_slopes_are_right_at_the_midpoint_too():
    yes, no = jax.vmap(jax.jacrev(lambda logit: log_shares(logit, xp=jnp)))(LOGITS)
    assert np.asarray(yes) == approx(special.expit(-LOGITS))
    assert np.asarray(no) == approx(-special.expit(LOGITS))
