from collections import Counter

import numpy as np

from polars_ca.methods.cca.algebra.permutations import random_orders


def test_every_order_within_the_strata_is_equally_likely_and_no_other_occurs():
    strata = np.array([7, 2, 7, 2, 7])
    orders = np.vstack(list(random_orders(strata, 12_000, seed=0, batch=5_000)))
    assert (strata[orders] == strata).all()
    assert (np.sort(orders) == np.arange(5)).all()
    frequencies = np.array(list(Counter(map(tuple, orders)).values()))
    assert len(frequencies) == 12
    assert (abs(frequencies - 1_000) < 4 * np.sqrt(1_000)).all()
