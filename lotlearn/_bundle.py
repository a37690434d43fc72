"""Where the notebooks, examples and committed ledgers are: in the wheel, or in a checkout."""

from pathlib import Path

from lotlearn import _checks as checks

_PACKAGE = Path(__file__).resolve().parent
IS_CHECKOUT = not (_PACKAGE / "bundled").is_dir()
ROOT = _PACKAGE.parent if IS_CHECKOUT else _PACKAGE / "bundled"


def notebooks() -> list[Path]:
    return sorted((ROOT / "notebooks").glob("*.ipynb"))


def notebook_names() -> list[str]:
    return [path.stem for path in notebooks()]


def find_notebook(name: str | Path, folder: Path | None = None) -> Path:
    """A notebook file, looked for from `folder`, or else one of ours by its name."""
    path = (folder or Path()) / Path(name).expanduser()
    if path.is_file():
        return path.resolve()
    if Path(name).suffix or len(Path(name).parts) > 1:
        raise ValueError(f"notebook={str(name)!r}: there is no such file as {path.absolute()}")
    return ROOT / "notebooks" / f"{checks.choice('notebook', str(name), notebook_names())}.ipynb"


def example_file(name: str) -> Path:
    """The path of a sample file, plant or grid that comes with lotlearn, by its file name."""
    files = {path.name: path for path in sorted((ROOT / "examples").glob("*/*"))}
    return files[checks.choice("name", name, files)]
