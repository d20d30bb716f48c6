"""A quick, seeded part of the calibration: enough to catch a verdict that is badly wrong."""

import pytest

from tests.calibration import every_case
from tests.calibration.case import Case

FIRST_OF_EACH = {case.name: case for case in reversed(every_case()) if isinstance(case, Case)}


@pytest.mark.parametrize("case", FIRST_OF_EACH.values(), ids=FIRST_OF_EACH)
@pytest.mark.slow
def test_noise_is_seldom_called_real_and_a_planted_effect_is(case):
    assert case.rate(False, 20) <= 0.2  # a 5% test passes 997 times in 1,000
    assert case.rate(True, 3) > 0.5
