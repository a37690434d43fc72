"""Every module of version 0.1.0 can still be imported, with the names that it defined."""

import pickle
from importlib import import_module

import pytest

from lotlearn import plsp

RELEASED = {
    "arrays": "Floats Ints NO_ITEM Arrays Solution as_arrays net_requirements",
    "clock": "Clock",
    "enumeration": "applies cheapest_states",
    "evaluation": "MAX_LOTS evaluate",
    "feasibility": "check_capacity located",
    "formulation": "Quantities best_quantities Formulation relaxed_bound proves_infeasible",
    "genetic": "Genes POPULATION CROSSOVER MUTATION PATIENCE GENERATIONS Population Decoder "
    "depths_and_paths construct evolve first_population probabilities selected "
    "crossed mutated",
    "highs": "Status Term Model",
    "layout": "plant_of idle_schedule tableau_cells Programme no_programme",
    "life_cycle": "VARIANTS stage_table variant",
    "mip": "prove enumerate_states branch_and_cut",
    "outcome": "Outcome",
    "plan": "Lot COLUMNS Plan made_by used_by_parents stock_after rounding_error",
    "plots": "plot_plan plot_structure plot_stages",
    "problem": "FORMAT_VERSION MAX_CHOICES Problem check_problem",
    "records": "MAX_ITEMS MAX_MACHINES MAX_PERIODS MAX_VALUE Machine Item by_name known_name "
    "nonnegative switch common_periods checked_item checked_machine",
    "search": "Cooling search Search",
    "solver": "METHODS solve lots_of",
    "walk": "Walk",
}


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_module_has_its_names(name):
    module = import_module(f"lotlearn.plsp.{name}")
    assert set(RELEASED[name].split()) <= set(vars(module))
    assert getattr(plsp, name) is module


def test_a_released_path_gives_the_same_class_to_imports_and_pickles():
    from lotlearn.plsp.records import Item

    assert Item is plsp.Item is pickle.loads(b"clotlearn.plsp.records\nItem\n.")


def test_other_names_are_still_missing():
    assert not hasattr(plsp, "sovle")
    with pytest.raises(ModuleNotFoundError):
        import_module("lotlearn.plsp.sovle")
