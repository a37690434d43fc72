"""`Remembered` and `Decay`."""

import random
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lotlearn import LearningCurve, dynamic
from lotlearn.dynamic.methods import branch_and_bound
from lotlearn.forgetting import Decay, Remembered
from tests.dynamic.agreement import agrees_with_brute_force
from tests.dynamic.reference import example
from tests.dynamic.strategies import MIXED, busy_problem, problems

pytestmark = pytest.mark.slow
laws = pytest.mark.parametrize("law", ["remembered", "decay"])


@pytest.mark.parametrize(("law", "cost"), [(Remembered(0.4), 27_432.85), (Decay(2), 27_444.87)])
def test_the_papers_example(law, cost):
    plan = dynamic.solve(example(unit_forgetting=law))
    assert (round(plan.cost, 2), plan.lot_sizes) == (cost, [15, 19, 15])
    assert plan.optimal_among
    assert plan.lower_bound == plan.cost


@laws
@settings(max_examples=40)
@given(data=st.data())
def test_mixed_arguments_agree_with_brute_force(law, data):
    agrees_with_brute_force(data.draw(problems(5, 12, 0.15, law, **MIXED)), "whole_periods")


@laws
@pytest.mark.parametrize("seed", range(16))
def test_busy_shops_agree_with_brute_force(law, seed):
    agrees_with_brute_force(busy_problem(random.Random(seed), 6, law), "whole_periods")
    agrees_with_brute_force(busy_problem(random.Random(seed), 4, law, most_units=7), "any")
