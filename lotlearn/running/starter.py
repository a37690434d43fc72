"""`lotlearn init`: a folder of one's own, with the notebooks and the examples."""

from pathlib import Path

import nbformat

from lotlearn import _bundle


def init(folder: Path, solutions: bool = True) -> None:
    """Copy the notebooks and examples into `folder`, leaving every existing file as it is."""
    sources = [*_bundle.notebooks(), *sorted((_bundle.ROOT / "examples").glob("*/*.*"))]
    copied = 0
    for source in sources:
        target = folder / source.relative_to(_bundle.ROOT)
        for_students = source.suffix == ".ipynb" and not solutions
        content = _without_solutions(source) if for_students else source.read_bytes()
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            with target.open("xb") as file:
                file.write(content)
            copied += 1
        except FileExistsError:
            holds_answers = for_students and _has_solutions(target)
            print(f"kept {target}" + (" (it still has its solutions)" if holds_answers else ""))
    print(f"Copied {copied} files into {folder}; {len(sources) - copied} were there already.")


def _is_solution(cell: nbformat.NotebookNode) -> bool:
    return "solution" in cell.metadata.get("tags", ())


def _has_solutions(path: Path) -> bool:
    return path.is_file() and b'"solution"' in path.read_bytes()


def _without_solutions(path: Path) -> bytes:
    """The notebook with an empty cell to work in where each solution stood."""
    notebook = nbformat.read(path, as_version=4)
    notebook.cells = [
        nbformat.v4.new_code_cell(id=cell.id, metadata={"tags": ["exercise"]})
        if _is_solution(cell)
        else cell
        for cell in notebook.cells
    ]
    return f"{nbformat.writes(notebook)}\n".encode()
