"""What holds for every notebook. nbval checks their outputs."""

import re
import subprocess
import sys

import nbformat
import papermill
import pytest

from lotlearn import _bundle, read_results
from lotlearn.running import results
from lotlearn.running.execute import execute
from lotlearn.running.parameters import declared_by
from lotlearn.running.report.pages import notebook_page

NAMES = _bundle.notebook_names()
PAPERS = [name for name in NAMES if name != "start_here"]


def read(name):
    return nbformat.read(_bundle.find_notebook(name), as_version=4)


def tagged(notebook, tag):
    return [cell for cell in notebook.cells if tag in cell.metadata.get("tags", ())]


def outputs(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", ())]


@pytest.mark.parametrize("name", NAMES)
def test_papermill_lists_every_parameter_with_its_help(name):
    listed = papermill.inspect_notebook(str(_bundle.find_notebook(name)))
    assert list(listed) == list(declared_by(read(name)))
    assert all(parameter["help"] for parameter in listed.values())
    assert len(tagged(read(name), "parameters")) == 1


@pytest.mark.parametrize("name", NAMES)
def test_it_is_committed_executed_clean_and_portable(name):
    notebook = read(name)
    assert notebook.metadata.kernelspec.name == "python3"
    counts = [cell.execution_count for cell in notebook.cells if cell.cell_type == "code"]
    assert counts == list(range(1, len(counts) + 1))
    assert not [o for o in outputs(notebook) if "ename" in o or o.get("name") == "stderr"]
    assert "cost" in results.recorded(notebook)[1]
    assert str(_bundle.ROOT) not in nbformat.writes(notebook)
    assert not re.search("NBVAL_|nbval-", nbformat.writes(notebook))


@pytest.mark.parametrize("name", NAMES)
def test_every_picture_has_alt_text_and_the_named_ones_are_in_figures(name):
    notebook = read(name)
    pictures = [output for output in outputs(notebook) if "image/png" in output.get("data", {})]
    assert pictures
    assert all(len(picture.metadata["image/png"]["alt"]) > 20 for picture in pictures)
    named = {f"{name}--{record['name']}.png" for record, _ in results.records(notebook, "figure")}
    assert named == {path.name for path in (_bundle.ROOT / "figures").glob(f"{name}--*")}


@pytest.mark.parametrize("name", NAMES)
def test_its_web_page_needs_no_network_and_typesets_every_equation(name):
    page = notebook_page(read(name), name)
    assert not re.search(r"<script|<link|src=\"(?!data:)|url\(", page)
    assert 'class="tex"' not in page
    assert not re.findall(r"<m[io][^>]*>(?:\\\w+|&(?:amp;)?)</m[io]>", page)


@pytest.mark.parametrize("name", PAPERS)
def test_the_committed_ledger_is_the_notebooks(name):
    ((record, _),) = results.records(read(name), "ledger")
    assert (
        record["csv"] == (_bundle.ROOT / "ledger" / f"{name}.csv").read_text("utf-8").splitlines()
    )


@pytest.mark.parametrize("name", PAPERS)
def test_it_has_one_explorer_which_is_inert_when_headless(name):
    notebook = read(name)
    (cell,) = [cell for cell in notebook.cells if "notebook.explore(" in cell.source]
    assert cell in tagged(notebook, "explorer")
    assert [set(output.data) for output in cell.outputs] == [{"image/png", "text/plain"}]


@pytest.mark.parametrize("name", PAPERS)
def test_the_solutions_run_and_need_no_replication_cell(name, tmp_path, monkeypatch):
    notebook = read(name)
    solutions = tagged(notebook, "solution")
    assert len(solutions) >= 4
    dropped = tagged(notebook, "replication") + tagged(notebook, "explorer")
    notebook.cells = [cell for cell in notebook.cells if cell not in dropped]
    for solution in solutions:
        assert solution.source.startswith("<details>")
        code = "\n".join(re.findall(r"```python\n(.*?)```", solution.source, re.DOTALL))
        assert "assert " in code
        notebook.cells.append(nbformat.v4.new_code_cell(code))
    nbformat.write(notebook, tmp_path / "solved.ipynb")
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")
    execute(tmp_path / "solved.ipynb", tmp_path / "out.ipynb")
    assert not list((tmp_path / "work").iterdir())


def plain_papermill(folder, name, *parameters):
    source = str(_bundle.find_notebook(name))
    command = [sys.executable, "-m", "papermill", source, "out.ipynb", *parameters]
    return subprocess.run(
        command, cwd=folder, capture_output=True, encoding="utf-8", errors="replace"
    )


@pytest.mark.parametrize("name", NAMES)
def test_plain_papermill_is_refused_a_misspelt_parameter(name, tmp_path):
    right = max(declared_by(read(name)), key=len)
    done = plain_papermill(tmp_path, name, "-p", right[:-1], "1")
    assert done.returncode != 0
    assert f"did you mean '{right}'?" in done.stderr


def test_plain_papermill_solves_a_users_case_from_any_folder(tmp_path):
    done = plain_papermill(tmp_path, "chiu_chen_2005", "-p", "demand", "[12, 0, 9, 14]")
    assert done.returncode == 0, done.stderr
    row = read_results(tmp_path / "out.ipynb").iloc[0]
    assert row["demand"] == [12, 0, 9, 14]
    assert sum(row["lot_sizes"]) == 35
