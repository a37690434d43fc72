from hypothesis import strategies as st

from lotlearn import LearningCurve, dynamic
from lotlearn.forgetting import Decay, Remembered

rates = st.sampled_from([0.25, 0.5, 2**-0.5, 1.0]) | st.floats(0.3, 1)
shares = st.sampled_from([0.0, 1.0]) | st.floats(0, 1)

LAWS = {
    "share": shares,
    "remembered": st.builds(Remembered, st.sampled_from([0.02, 0.4, 0.9]) | shares),
    "decay": st.builds(Decay, st.sampled_from([0.01, 0.3, 2, 50])),
}
SHOP = {
    "initial_stock": st.sampled_from([1, 2.5, 7, 20]),
    "safety_stock": st.sampled_from([0.5, 1, 3]),
    "units_made": st.sampled_from([1, 12.5, 1000]),
    "setups_made": st.sampled_from([1, 5, 100]),
    "cost_per_setup": st.sampled_from([1, 30, 500]),
    "holding_cost": st.sampled_from([0.1, 4, 60]),
    "min_lot": st.integers(2, 12),
    "lot_multiple": st.integers(2, 6),
    "early_starts": st.just(True),
}
MIXED = {name: st.just(getattr(dynamic.Problem, name)) | values for name, values in SHOP.items()}


@st.composite
def curves(draw, longest):
    first = longest * draw(st.integers(0, 20)) / 20
    return LearningCurve(first, draw(rates), first * draw(st.sampled_from([0, 0, 0.2, 0.7, 1])))


def problems(periods, most_units, longest_unit, law="share", **shop):
    return st.builds(
        dynamic.Problem,
        demand=st.lists(st.integers(0, most_units), min_size=1, max_size=periods).filter(any),
        setup_time=curves(0.8),
        unit_time=curves(longest_unit),
        setup_forgetting=shares,
        unit_forgetting=LAWS[law],
        labor_cost=st.sampled_from([0, 10, 100, 1000]),
        material_cost=st.sampled_from([0, 5, 500]),
        carrying_rate=st.sampled_from([0, 0.01, 0.1, 1]),
        **shop,
    )


def busy_problem(draw, periods, law, most_units=12, **changes):
    """A shop near its capacity, with peaks and a random mix of arguments, from a `Random`."""
    demand = [
        draw.choice([0, 1, 1, 2, 2, 5]) * draw.randint(1, most_units) // 5 for _ in range(periods)
    ]
    rate = draw.uniform(0.6, 0.95)
    units_made = draw.choice([0, 0, 5, 200])
    typical = (units_made / 2 + sum(demand) / 4 + 1) ** LearningCurve(1, rate).exponent
    first = draw.uniform(0.3, 0.9) * typical * periods / (sum(demand) + 1)
    laws = {
        "share": draw.random(),
        "remembered": Remembered(draw.choice([0.05, 0.4, 0.8])),
        "decay": Decay(draw.choice([0.2, 1, 5])),
    }
    arguments = {
        "demand": [0, 0, *demand],
        "setup_time": LearningCurve(draw.uniform(0.02, 0.6), draw.uniform(0.6, 1)),
        "unit_time": LearningCurve(first, rate, first * draw.choice([0, 0, 0.4])),
        "setup_forgetting": draw.random(),
        "unit_forgetting": laws[law],
        "labor_cost": draw.choice([1, 100, 1000]),
        "material_cost": draw.choice([5, 500]),
        "carrying_rate": draw.choice([0.003, 0.03, 0.3]),
        "initial_stock": draw.choice([0, 0, 3]),
        "safety_stock": draw.choice([0, 0, 1]),
        "units_made": units_made,
        "setups_made": draw.choice([0, 7]),
        "cost_per_setup": draw.choice([0, 20]),
        "holding_cost": draw.choice([0, 2]),
        "min_lot": draw.choice([1, 1, 5]),
        "lot_multiple": draw.choice([1, 1, 3]),
        "early_starts": draw.random() < 0.5,
    }
    return dynamic.Problem(**arguments | changes)
