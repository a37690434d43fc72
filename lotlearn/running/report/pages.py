"""A page for each executed notebook, and the index."""

import platform
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

import jinja2
from nbformat import NotebookNode
from pygments.formatters import HtmlFormatter

from lotlearn import __version__
from lotlearn.replication import VERDICTS, Ledger
from lotlearn.running.report.offline import OfflineExporter

_LIBRARIES = ("numpy", "scipy", "pandas", "matplotlib", "numba", "highspy", "papermill")
_MEANINGS = {
    "matches": "within one unit of the last digit that the paper resolves",
    "consistent": "follows from other numbers that the paper prints",
    "explained": "differs, and code shows the cause",
    "differs": "differs, and the cause is unknown",
    "not reproducible": "the paper withholds an input, or prints one draw of a random method",
    "illegible": "damaged in our copy; not an error of the authors",
}

_TEMPLATES = jinja2.Environment(
    loader=jinja2.FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_TEMPLATES.filters["figure"] = lambda value: "" if value is None else f"{value:z,.9g}"


@dataclass(frozen=True)
class Outcome:
    """What one notebook gave. `faults` says why it counts as failed, if it does."""

    name: str
    executed: NotebookNode | None = None
    ledger: Ledger | None = None
    faults: list[str] = field(default_factory=list)

    @property
    def title(self) -> str:
        cells = self.executed.cells if self.executed else []
        text = next((cell.source for cell in cells if cell.cell_type == "markdown"), "")
        heading = re.match(r"# (.+)", text)
        return heading[1] if heading else ""


def notebook_page(executed: NotebookNode, name: str) -> str:
    body, _ = OfflineExporter().from_notebook_node(executed)
    code_style = HtmlFormatter(style="default").get_style_defs(".highlight")
    return _TEMPLATES.get_template("notebook.html").render(
        title=name, body=body, code_style=code_style
    )


def index_page(outcomes: Sequence[Outcome]) -> str:
    versions = {"lotlearn": __version__, "Python": platform.python_version()}
    return _TEMPLATES.get_template("index.html").render(
        title="lotlearn: replication report",
        outcomes=outcomes,
        meanings={verdict: _MEANINGS[verdict] for verdict in VERDICTS},
        versions=versions | {name: version(name) for name in _LIBRARIES},
    )
