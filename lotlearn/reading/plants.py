"""Plant files in JSON or YAML. `plsp.Problem.from_dict` checks what they say."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import yaml

from lotlearn import _checks as checks
from lotlearn.reading import files
from lotlearn.reading.files import FilePath, Unreadable

if TYPE_CHECKING:
    from lotlearn import plsp

MAX_BYTES = 10_000_000
MAX_VALUES = 2_000_000
_DEEPEST = 20
_NUMBER = re.compile(r"[+-]?(?:(?:0|[1-9]\d{0,30})(\.\d*)?|(\.\d+))([eE][+-]?\d+)?", re.ASCII)
_JSON_TOKEN = re.compile(r'("(?:[^"\\]|\\.)*+")\s*+(:)?|[{}]')
_TEXT_TAG = "tag:yaml.org,2002:str"


def read_plant(path: FilePath, *, encoding: str | None = None) -> plsp.Problem:
    """The plant in a JSON or YAML file, laid out as `plsp.Problem.from_dict` takes it.

    Names stay as they are written (NO, 007, 1e3), and a key given twice is refused.

    Args:
        path: the file; it is read as YAML unless its name ends in .json.
        encoding: its code page, if that is neither Unicode nor Western European.

    >>> from lotlearn import example_file
    >>> len(read_plant(example_file("paper.json")).machines)
    3
    """
    from lotlearn import plsp

    with files.naming(path):
        text = files.decode(files.read_bytes(path, MAX_BYTES), encoding)
        # Text copied from a web page is indented and spaced with no-break spaces.
        text = text.replace("\xa0", " ")
        content = _json(text) if Path(path).suffix.lower() == ".json" else _yaml(text)
        try:
            return plsp.Problem.from_dict(content)
        except ValueError as error:
            raise type(error)(f"{path}: {error}") from None


def _json(text: str) -> Any:
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        rest, before = text[error.pos :], text[: error.pos].rstrip()
        mend = ""
        if rest.startswith(("//", "/*", "#")):
            mend = "; JSON has no comments"
        elif re.match(r",\s*[\]}]", rest) or (before.endswith(",") and rest.startswith(("]", "}"))):
            mend = "; remove the comma after the last item"
        elif rest.startswith(("'", "“")):
            mend = '; JSON needs plain double quotes (")'
        raise Unreadable(
            f"line {error.lineno}, column {error.colno} is not valid JSON ({error.msg}){mend}"
        ) from None
    except (RecursionError, ValueError):
        raise Unreadable("this JSON is nested too deeply, or has an endless number") from None
    # json keeps the last of two equal keys, and its hooks do not know the line.
    open_objects: list[set[str]] = []
    for token in _JSON_TOKEN.finditer(text):
        if token[0] == "{":
            open_objects.append(set())
        elif token[0] == "}":
            open_objects.pop()
        elif token[2]:
            key = json.loads(token[1])
            if key in open_objects[-1]:
                raise _twice(key, text.count("\n", 0, token.start()) + 1)
            open_objects[-1].add(key)
    return content


def _twice(key: str, line: int) -> Unreadable:
    return Unreadable(f"line {line}: {checks.shown(key)} is given twice; remove or rename one")


def _yaml(text: str) -> Any:
    try:
        events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
        builder = _Builder(events)
        documents = [
            builder.value(next(events), depth=0)
            for event in events
            if isinstance(event, yaml.DocumentStartEvent)
        ]
    except yaml.MarkedYAMLError as error:
        line = min(error.problem_mark.line if error.problem_mark else 0, text.count("\n"))
        mend = "; indent with spaces, not tabs" if "\t" in text.split("\n")[line] else ""
        began = error.context_mark.line + 1 if error.context_mark else line + 1
        context = f" {error.context} from line {began}" if began != line + 1 else ""
        raise Unreadable(
            f"line {line + 1} is not valid YAML ({error.problem}{context}){mend}"
        ) from None
    except yaml.YAMLError as error:
        raise Unreadable(f"this is not valid YAML ({str(error).splitlines()[0]})") from None
    documents = [document for document in documents if document is not None]
    if len(documents) != 1:
        raise Unreadable(f"the file holds {len(documents)} YAML documents; a plant is one")
    return _typed(documents[0], keys=())


class _Plain(str):
    """An unquoted scalar, which is a name or a number according to where it stands."""


class _Builder:
    """Builds values from the parser's events, as YAML's own typing turns NO into False."""

    def __init__(self, events: Iterator[Any]) -> None:
        self.events = events
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.count = self.deepest = 0

    def value(self, event: Any, depth: int) -> Any:
        line = event.start_mark.line + 1
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise Unreadable(
                    f"line {line}: *{event.anchor} has no finished &{event.anchor} above"
                )
            value, size, height = self.anchors[event.anchor]
            self._grow(size, depth + height, line)
            return value
        if event.tag not in (None, _TEXT_TAG):
            raise Unreadable(f"line {line}: remove the tag {event.tag}; a plant needs none")
        count_before, deepest_before, self.deepest = self.count, self.deepest, 0
        self._grow(1, depth, line)
        if isinstance(event, yaml.ScalarEvent):
            is_plain = not event.style and event.tag is None
            value = (_Plain(event.value) or None) if is_plain else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = [self.value(item, depth + 1) for item in self._until(yaml.SequenceEndEvent)]
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self.anchors[event.anchor] = value, self.count - count_before, self.deepest - depth
        self.deepest = max(self.deepest, deepest_before)
        return value

    def _until(self, end: type) -> Iterator[Any]:
        while not isinstance(event := next(self.events), end):
            yield event

    def _mapping(self, depth: int) -> dict[str, Any]:
        own: dict[str, Any] = {}
        inherited: dict[str, Any] = {}
        for event in self._until(yaml.MappingEndEvent):
            line = event.start_mark.line + 1
            key, value = self.value(event, depth), self.value(next(self.events), depth)
            if not isinstance(key, str):
                raise Unreadable(f"line {line}: a key must be a name")
            if key == "<<" and isinstance(key, _Plain):
                for base in value if isinstance(value, list) else [value]:
                    if not isinstance(base, dict):
                        raise Unreadable(f"line {line}: << must be given a mapping to merge")
                    inherited = base | inherited
            elif key in own:
                raise _twice(str(key), line)
            else:
                own[str(key)] = value
        return inherited | own

    def _grow(self, size: int, depth: int, line: int) -> None:
        self.count += size
        self.deepest = max(self.deepest, depth)
        if depth > _DEEPEST:
            raise Unreadable(f"line {line}: nested more than {_DEEPEST} deep, unlike any plant")
        if self.count > MAX_VALUES:
            raise Unreadable(
                f"line {line}: with its aliases written out, the file is larger than the limit "
                f"of {MAX_VALUES:,} values"
            )


def _typed(value: Any, keys: tuple[str, ...]) -> Any:
    """Numbers from unquoted scalars, except in an item's list of machines."""
    if isinstance(value, dict):
        return {key: _typed(item, (*keys, key)) for key, item in value.items()}
    if isinstance(value, list):
        return [_typed(item, keys) for item in value]
    if not isinstance(value, _Plain):
        return value
    if keys[::2] == ("items", "machines") and len(keys) == 3:
        return str(value)
    if number := _NUMBER.fullmatch(value):
        return float(value) if any(number.groups()) else int(value)
    return None if value in ("~", "null", "Null", "NULL") else str(value)
