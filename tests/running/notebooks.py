"""Tiny notebooks for tests."""

import nbformat
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook

OPENING = "from lotlearn import notebook\ncase = notebook.parameters(globals())"


def write_notebook(path, *sources, text="# A title", **metadata):
    cells = [
        new_markdown_cell(text),
        new_code_cell(
            "size: float = 2  # how big\nname: str = 'a'", metadata={"tags": ["parameters"]}
        ),
        *map(new_code_cell, [OPENING, *sources]),
    ]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=cells, metadata={"kernelspec": kernel, **metadata}), path)
    return path
