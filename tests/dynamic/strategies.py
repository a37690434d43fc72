from hypothesis import strategies as st

from lotlearn import LearningCurve, dynamic

rates = st.sampled_from([0.25, 0.5, 2**-0.5, 1.0]) | st.floats(0.3, 1)
shares = st.sampled_from([0.0, 1.0]) | st.floats(0, 1)


@st.composite
def curves(draw, longest):
    first = longest * draw(st.integers(0, 20)) / 20
    return LearningCurve(first, draw(rates), first * draw(st.sampled_from([0, 0, 0.2, 0.7, 1])))


def problems(periods, most_units, longest_unit):
    return st.builds(
        dynamic.Problem,
        demand=st.lists(st.integers(0, most_units), min_size=1, max_size=periods).filter(any),
        setup_time=curves(0.8),
        unit_time=curves(longest_unit),
        setup_forgetting=shares,
        unit_forgetting=shares,
        labor_cost=st.sampled_from([0, 10, 100, 1000]),
        material_cost=st.sampled_from([0, 5, 500]),
        carrying_rate=st.sampled_from([0, 0.01, 0.1, 1]),
    )
