"""A reader's arguments given as one line of text, which is all a notebook parameter can hold."""

import ast
import inspect
from collections.abc import Callable, Mapping
from typing import Any

from lotlearn import _checks as checks

_LONGEST = 2000


def merged(reader: Callable[..., Any], given: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments `given`, with those spelt out in their "options". Nothing is executed."""
    text = given["options"]
    names = [name for name in inspect.signature(reader).parameters if name != "options"]
    arguments = {name: given[name] for name in names}
    for name, value in _parsed(text):
        if name not in names[1:]:
            mend = checks.suggestion(name, names[1:])
            raise ValueError(f"options={text!r}: unknown argument {name!r}; {mend}")
        if arguments[name] is not None and arguments[name] != value:
            raise ValueError(
                f"options={text!r}: {name} is already {arguments[name]!r}; give it once"
            )
        arguments[name] = value
    return arguments


def _parsed(text: Any) -> list[tuple[str, Any]]:
    try:
        if isinstance(text, str) and len(text) <= _LONGEST:
            match ast.parse(f"read({text})", mode="eval").body:
                case ast.Call(func=ast.Name(), args=[], keywords=keywords):
                    return [(str(keyword.arg), _value(keyword.value)) for keyword in keywords]
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        pass
    raise ValueError(
        f"options={checks.shown(text)}: write arguments as in Python, "
        "such as \"decimal=',', missing=0\""
    )


def _value(node: ast.expr) -> Any:
    """A shell strips quotation marks, so a bare word counts as text."""
    if isinstance(node, ast.Name):
        return {"true": True, "false": False}.get(node.id, node.id)
    return ast.literal_eval(node)
