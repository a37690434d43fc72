"""The `lotlearn` command. Heavy imports wait until a subcommand needs them."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from lotlearn import __version__

__all__ = ["main"]

_FAILED, _BAD_INPUT, _INTERRUPTED = 1, 2, 130


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line and return its exit status."""
    options = _parser().parse_args(arguments)
    try:
        return 0 if options.run(options) else _FAILED
    except (ValueError, OSError) as error:
        print(f"lotlearn: error: {error}", file=sys.stderr)
        return _BAD_INPUT
    except KeyboardInterrupt:
        print("lotlearn: interrupted", file=sys.stderr)
        return _INTERRUPTED


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lotlearn", description="Lot sizing when crews learn and forget.", allow_abbrev=False
    )
    parser.add_argument("--version", action="version", version=f"lotlearn {__version__}")
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)

    def command(name: str, purpose: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)

    _add_init(command("init", "copy the notebooks and examples into a folder, overwriting nothing"))
    _add_replicate(command("replicate", "run the notebooks and account for every printed number"))
    return parser


def _add_init(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="made if it does not exist")
    parser.add_argument(
        "--no-solutions",
        dest="solutions",
        action="store_false",
        help="leave out the solutions to the exercises",
    )
    parser.set_defaults(run=_init)


def _init(options: argparse.Namespace) -> bool:
    from lotlearn.running.starter import init

    init(options.folder, options.solutions)
    return True


def _add_replicate(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "notebooks",
        nargs="*",
        metavar="NOTEBOOK",
        help="a name such as chiu_chen_2005, or a notebook file (default: all of ours)",
    )
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("replication"),
        metavar="DIR",
        help="where to write (default: %(default)s)",
    )
    parser.add_argument(
        "--refresh",
        action="store_true",
        help="in a checkout, also rewrite the committed notebooks/, figures/ and ledger/",
    )
    parser.set_defaults(run=_replicate)


def _replicate(options: argparse.Namespace) -> bool:
    from lotlearn.running.replicate import replicate

    return replicate(options.notebooks, options.out, options.refresh)
