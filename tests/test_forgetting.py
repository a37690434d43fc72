import pytest

from lotlearn.forgetting import Decay, Remembered


def test_two_breaks_decay_as_one_of_their_total_length():
    law = Decay(half_life=3)
    assert law.after_break(law.after_break(80, 2), 4) == pytest.approx(20)


@pytest.mark.parametrize(
    ("law", "value", "message"),
    [(Remembered, 40, "did you mean 0.4"), (Decay, 0, "half_life=0: must be above 0")],
)
def test_a_wrong_parameter_is_named(law, value, message):
    with pytest.raises(ValueError, match=message):
        law(value)
