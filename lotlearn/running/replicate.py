"""`lotlearn replicate`: run the notebooks, and collect their figures and ledgers."""

import base64
import copy
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import nbformat

from lotlearn import _bundle
from lotlearn._display import amount, listed
from lotlearn.replication import Ledger
from lotlearn.running import results
from lotlearn.running.execute import NotebookError, execute
from lotlearn.running.report.pages import Outcome, index_page, notebook_page

_MOST_FAULTS_SHOWN = 12


def replicate(notebooks: Sequence[str], out: Path, refresh: bool = False) -> bool:
    """Run `notebooks` (all of ours if none is named) into `out`; True if all went well."""
    sources = [_bundle.find_notebook(name) for name in notebooks]
    ours = _bundle.notebooks()
    sources = list(dict.fromkeys(sources or ours))
    _check_places(sources, out)
    if refresh and not (_bundle.IS_CHECKOUT and set(sources) <= set(ours)):
        raise ValueError("--refresh rewrites the notebooks of a lotlearn checkout, and only those")

    out.mkdir(parents=True, exist_ok=True)
    outcomes = []
    for position, source in enumerate(sources, start=1):
        print(f"[{position}/{len(sources)}] {source.stem}", flush=True)
        start = time.perf_counter()
        outcome = _run(source, out)
        _print(outcome, time.perf_counter() - start)
        if refresh:
            _refresh(source, outcome)
        outcomes.append(outcome)

    ledgers = [outcome.ledger for outcome in outcomes if outcome.ledger]
    tables = [Ledger("", []).to_csv(), *(ledger.to_csv(header=False) for ledger in ledgers)]
    _write_text(out / "ledger.csv", "".join(tables))
    failed = [outcome.name for outcome in outcomes if outcome.faults]
    _write_text(out / "index.html", index_page(outcomes))
    print(f"Notebooks, figures and ledger.csv are in {out}; open {out / 'index.html'}")
    if failed:
        print(f"FAILED: {', '.join(failed)}", file=sys.stderr)
    return not failed


def _check_places(sources: Sequence[Path], out: Path) -> None:
    names = [source.stem for source in sources]
    for source in sources:
        results.load(source)
        if names.count(source.stem) > 1:
            raise ValueError(f"two notebooks are called {source.stem}: run them one at a time")
        if source.stem == "index":
            raise ValueError("index.html is the report's own page: rename index.ipynb")
        if out.resolve() in (source.parent, _bundle.ROOT / "notebooks"):
            raise ValueError(f"--out {out} would overwrite {source.name}: choose another folder")


def _run(source: Path, out: Path) -> Outcome:
    outcome = Outcome(source.stem)
    destination = out / f"{source.stem}.ipynb"
    # A failed run must not leave an earlier run's page standing for it.
    destination.with_suffix(".html").unlink(missing_ok=True)
    try:
        executed = execute(source, destination, progress=sys.stderr.isatty())
    except NotebookError as error:
        return replace(outcome, faults=[f"{error} (see {destination})"])
    _write_figures(executed, source.stem, out / "figures")
    _write_text(out / f"{source.stem}.html", notebook_page(executed, source.stem))
    found = [record["csv"] for record, _ in results.records(executed, "ledger")]
    ledger = Ledger.from_csv("\n".join(found[-1])) if found else None
    return replace(outcome, executed=executed, ledger=ledger, faults=_setbacks(source.stem, ledger))


def _committed_ledger(paper: str) -> Path:
    return _bundle.ROOT / "ledger" / f"{paper}.csv"


def _setbacks(name: str, ledger: Ledger | None) -> list[str]:
    """How `ledger` falls short of the committed one."""
    committed = _committed_ledger(ledger.paper if ledger else name)
    if not committed.is_file():
        return []
    if ledger is None:
        return ["the notebook recorded no ledger"]
    return ledger.worse_than(Ledger.from_csv(committed.read_text(encoding="utf-8")))


def _write_figures(executed: nbformat.NotebookNode, name: str, folder: Path) -> None:
    folder.mkdir(exist_ok=True)
    for outdated in list(folder.glob("*.png")):
        if outdated.name.startswith(f"{name}--"):
            outdated.unlink()
    for record, data in results.records(executed, "figure"):
        (folder / f"{name}--{record['name']}.png").write_bytes(base64.b64decode(data["image/png"]))


def _refresh(source: Path, outcome: Outcome) -> None:
    if outcome.executed is None:
        return
    _write_text(source, nbformat.writes(_without_run_details(outcome.executed)) + "\n")
    _write_figures(outcome.executed, outcome.name, _bundle.ROOT / "figures")
    if outcome.ledger:
        _write_text(_committed_ledger(outcome.ledger.paper), outcome.ledger.to_csv())


def _without_run_details(executed: nbformat.NotebookNode) -> nbformat.NotebookNode:
    """Drop the paths, times and versions that would change with every run."""
    notebook = copy.deepcopy(executed)
    notebook.metadata = nbformat.from_dict(
        {
            "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
            "language_info": {"name": "python", "pygments_lexer": "ipython3"},
        }
    )
    for cell in notebook.cells:
        for key in ("papermill", "execution"):
            cell.metadata.pop(key, None)
        if not cell.metadata.get("tags"):
            cell.metadata.pop("tags", None)
    return notebook


def _write_text(path: Path, text: str) -> None:
    path.write_text(text, encoding="utf-8", newline="\n")


def _print(outcome: Outcome, seconds: float) -> None:
    lines = []
    if outcome.executed is not None:
        lines.append(f"ran in {seconds:.0f} s")
        for record, _ in results.records(outcome.executed, "results"):
            lines.append("; ".join(f"{name} {_brief(value)}" for name, value in record["results"]))
    if outcome.ledger:
        lines.append(outcome.ledger.summary())
    lines += [f"FAULT: {fault}" for fault in outcome.faults[:_MOST_FAULTS_SHOWN]]
    if len(outcome.faults) > _MOST_FAULTS_SHOWN:
        lines.append(f"and {len(outcome.faults) - _MOST_FAULTS_SHOWN} more faults")
    print("\n".join(f"      {line}" for line in lines), flush=True)


def _brief(value: Any) -> str:
    if isinstance(value, list):
        return listed([_brief(item) for item in value])
    return amount(value) if isinstance(value, float) else str(value)
