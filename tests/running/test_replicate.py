import pandas as pd
import pytest
from bs4 import BeautifulSoup

from lotlearn import _bundle
from lotlearn.cli import main
from tests.running.notebooks import write_notebook

FIGURE = """
from lotlearn import style
with style.axes() as ax:
    ax.plot([1, 2])
notebook.show(ax, alt='A "rising" <line>', name="line")
notebook.record(case, cost=27421.434, lots=[15, 19])
"""


def ledger_cell(computed):
    return (
        "from lotlearn.replication.ledger import Ledger, compare\n"
        f"notebook.record_ledger(Ledger('toy', [compare('T', '<b>q', 1, {computed}, 0.1)]))"
    )


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    root = tmp_path.resolve() / "checkout"
    (root / "ledger").mkdir(parents=True)
    monkeypatch.setattr(_bundle, "ROOT", root)
    monkeypatch.setattr(_bundle, "IS_CHECKOUT", True)
    monkeypatch.chdir(tmp_path)
    return root


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_replicate_refresh_and_a_worse_verdict(checkout, tmp_path, capsys):
    source = checkout / "notebooks" / "toy.ipynb"
    write_notebook(source, FIGURE, ledger_cell(1), text="# Toy\n\n$a^2 < b$ [next](other.ipynb)")
    before = contents(checkout)
    assert main(["replicate", "--out", "out"]) == 0
    assert contents(checkout) == before
    said = capsys.readouterr().out
    assert "cost 27,421.43; lots 15, 19" in said
    assert "matches 1, explained 0" in said
    out = tmp_path / "out"
    assert (out / "figures" / "toy--line.png").read_bytes().startswith(b"\x89PNG")
    assert pd.read_csv(out / "ledger.csv")["verdict"].tolist() == ["matches"]
    page, index = ((out / f"{name}.html").read_text("utf-8") for name in ("toy", "index"))
    assert "<msup>" in page
    assert 'href="other.html"' in page
    assert BeautifulSoup(page, "html.parser").img["alt"] == 'A "rising" <line>'
    assert "<script" not in page
    assert "&lt;b&gt;q" in index

    assert main(["replicate", "toy", "--refresh"]) == 0
    refreshed = contents(checkout)
    assert {path.name for path in refreshed} == {"toy.ipynb", "toy--line.png", "toy.csv"}
    assert str(tmp_path).encode() not in refreshed[source]
    assert main(["replicate", "toy", "--refresh"]) == 0
    assert contents(checkout) == refreshed

    write_notebook(source, ledger_cell(2))
    assert main(["replicate"]) == 1
    assert "T, <b>q: was 'matches', now 'differs'" in capsys.readouterr().out


def test_a_failing_notebook_fails_the_run_and_the_rest_go_on(checkout, tmp_path, capsys):
    write_notebook(checkout / "notebooks" / "a.ipynb", "1 / 0")
    write_notebook(checkout / "notebooks" / "b.ipynb", "import os; os._exit(1)")
    write_notebook(checkout / "notebooks" / "c.ipynb", ledger_cell(1))
    assert main(["replicate"]) == 1
    said = capsys.readouterr()
    assert "ZeroDivisionError" in said.out
    assert "the kernel died" in said.out
    assert "FAILED: a, b\n" in said.err
    assert len(pd.read_csv(tmp_path / "replication" / "ledger.csv")) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["toi"], "did you mean 'toy'?"),
        (["missing.ipynb"], "no such file"),
        (["toy", "--out", "checkout/notebooks"], "would overwrite toy.ipynb"),
        (["mine.ipynb", "--refresh"], "and only those"),
    ],
)
def test_bad_arguments_run_nothing(checkout, tmp_path, capsys, arguments, message):
    write_notebook(checkout / "notebooks" / "toy.ipynb")
    write_notebook(tmp_path / "mine.ipynb")
    assert main(["replicate", *arguments]) == 2
    assert message in capsys.readouterr().err
    assert not (tmp_path / "replication").exists()
