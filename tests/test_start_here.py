import openpyxl
import pytest

from lotlearn import _bundle, read_results
from lotlearn.running.execute import execute


def test_the_tour_takes_a_users_files_to_an_exported_plan(saved, tmp_path, monkeypatch):
    saved("Label;North;South\n=A1;1;1.200\nnext;1;\nlast;1;900\n", "orders.csv", "utf-16")
    saved("".join(f"{2 * n**-0.152:.4f}\n" for n in range(1, 9)), "units.txt")
    monkeypatch.chdir(tmp_path)
    parameters = {
        "demand_file": "orders.csv",
        "demand_column": "south",
        "demand_options": "decimal=',', missing=0",
        "unit_times_file": "units.txt",
        "current_lot_sizes": "[2000]",
        "export_to": "plan.xlsx",
    }
    execute(_bundle.find_notebook("start_here"), tmp_path / "out.ipynb", parameters)

    result = read_results("out.ipynb").iloc[0]
    assert sum(result["lot_sizes"]) == 2100
    assert result["unit_learning_rate"] == pytest.approx(0.9, abs=1e-3)
    assert result["saving_on_current_lots"] is None
    cell = openpyxl.load_workbook("plan.xlsx").active["C2"]
    assert (cell.value, cell.data_type) == ("=A1", "s")


def test_the_tour_leaves_no_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    execute(_bundle.find_notebook("start_here"), tmp_path / "out.ipynb")
    assert [path.name for path in tmp_path.iterdir()] == ["out.ipynb"]
