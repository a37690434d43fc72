import re
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import lotlearn

ROOT = Path(__file__).parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
MODELS = ["discounted", "dynamic", "plsp", "staged"]


def test_environment_yml_keeps_in_step_with_pyproject():
    *conda, pip = yaml.safe_load((ROOT / "environment.yml").read_text("utf-8"))["dependencies"]
    assert conda == ["python" + PROJECT["requires-python"], *PROJECT["dependencies"], "pip"]
    assert pip == {"pip": ["-e .[test]"]}


def test_the_lock_has_names_and_versions_only_and_meets_every_requirement():
    lines = (ROOT / "requirements.lock").read_text("utf-8").splitlines()
    assert all(re.fullmatch(r"[\w.-]+==[\w.]+", line) for line in lines)
    locked = {canonicalize_name(name): v for name, v in (line.split("==") for line in lines)}
    for group in (PROJECT["dependencies"], *PROJECT["optional-dependencies"].values()):
        for requirement in map(Requirement, group):
            assert locked[canonicalize_name(requirement.name)] in requirement.specifier


def test_the_version_is_the_same_everywhere():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    assert lotlearn.__version__ == PROJECT["version"] == citation["version"]


def loaded_by(statement):
    code = f"import sys; {statement}; print(*sys.modules)"
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    return set(done.stdout.split())


def test_the_models_load_nothing_heavy():
    loaded = loaded_by(f"from lotlearn import LearningCurve, classic, {', '.join(MODELS)}")
    assert not loaded & {"matplotlib", "numba", "highspy", "papermill", "dask", "distributed"}


def test_the_command_line_starts_without_numpy():
    assert "numpy" not in loaded_by("import lotlearn.cli; lotlearn.cli._parser()")


@pytest.mark.parametrize("model", MODELS)
def test_imports_point_one_way(model):
    forbidden = "|".join({*MODELS, "replication", "running", "reading", "cli"} - {model})
    for path in (ROOT / "lotlearn" / model).rglob("*.py"):
        pattern = rf"^\s*(from|import) lotlearn(\.| import .*\b)({forbidden})\b"
        assert not re.search(pattern, path.read_text("utf-8"), re.MULTILINE), path


@pytest.mark.parametrize("name", lotlearn.__all__)
def test_every_public_name_loads(name):
    public = getattr(lotlearn, name)
    assert public.__doc__
    assert all(hasattr(public, inner) for inner in getattr(public, "__all__", ()))
