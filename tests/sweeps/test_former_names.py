from importlib import import_module

import pytest

RELEASED = (
    "cases cluster folder grid in_kernel job kernel local plots process run table template "
    "warm_up watchdog"
)


@pytest.mark.parametrize("name", RELEASED.split())
def test_a_released_module_is_the_very_same_under_its_former_name(name):
    module = import_module(f"lotlearn.running.sweeps.{name}")
    assert module is import_module(f"lotlearn.sweeps.{name}")
    assert module.__spec__.name == f"lotlearn.sweeps.{name}"


def test_every_form_of_import_works():
    import lotlearn.running.sweeps.run
    from lotlearn.running.sweeps.folder import read_rows

    from lotlearn.running import sweeps
    from lotlearn.running.sweeps import folder, sweep

    assert sweep is sweeps.sweep is lotlearn.running.sweeps.run.sweep is lotlearn.sweep
    assert read_rows is folder.read_rows
    with pytest.raises(ModuleNotFoundError):
        import_module("lotlearn.running.sweeps.nothing")
