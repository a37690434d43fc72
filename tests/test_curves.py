import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from lotlearn import LearningCurve


@given(st.floats(0.1, 1), st.floats(1, 1e9))
def test_doubling_experience_multiplies_by_the_rate(rate, n):
    curve = LearningCurve(310, rate)
    assert curve(2 * n) / curve(n) == pytest.approx(rate)


def test_the_floor_holds_from_where_it_is_reached():
    curve = LearningCurve(100, 0.8, floor=64)
    assert curve.floor_reached_at == pytest.approx(4)
    assert curve(np.array([2, 4, 400])) == pytest.approx([80, 64, 64])
    assert LearningCurve(100, 1, floor=64).floor_reached_at == math.inf
    assert LearningCurve(100, 0.99999, floor=1).floor_reached_at == math.inf


def test_from_exponent():
    assert LearningCurve.from_exponent(2, 0.3)(5) == pytest.approx(2 * 5**-0.3)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: LearningCurve(1, 80), r"rate=80: .* did you mean 0\.8\?"),
        (lambda: LearningCurve(1, 0), "rate=0: must be above 0"),
        (lambda: LearningCurve("1", 0.8), "first='1': must be a number"),
        (lambda: LearningCurve(1, 0.8, floor=2), "floor=2: must not be above first=1"),
        (lambda: LearningCurve.from_exponent(1, -0.3), r"did you mean 0\.3\?"),
        (lambda: LearningCurve(1, 0.8)(0), "the first repetition is 1"),
    ],
)
def test_bad_input_names_the_mend(make, message):
    with pytest.raises(ValueError, match=message):
        make()
