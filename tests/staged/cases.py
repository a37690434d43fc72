"""Problems that the tests share."""

from dataclasses import replace

from hypothesis import strategies as st

from lotlearn import LearningCurve, staged

APPENDIX_B = staged.Problem(5, 1, 10, 10, LearningCurve.from_exponent(2, 0.3), regression=1)
SHOP = replace(APPENDIX_B, units=20, labor=LearningCurve.from_exponent(200, 0.3))

prices = st.sampled_from([0, 0.5, 3, 10, 40])
rates = st.sampled_from([0.3, 0.5, 1, 1.5, 2, 4])
labor_sums = st.sampled_from(["integral", "units"])
curves = st.builds(
    lambda first, rate, share: LearningCurve(first, rate, first * share),
    st.sampled_from([0, 2, 30, 500]),
    st.sampled_from([0.3, 0.5, 0.7, 0.9, 1]),
    st.sampled_from([0, 0, 0.45, 1]),
)


def problems(most_units):
    units = st.integers(1, most_units)
    return st.builds(staged.Problem, units, rates, prices, prices, curves, st.integers(0, 6))
