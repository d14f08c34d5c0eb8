"""Where in a TOML text each key stands, which `tomllib` does not tell."""

import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from typing import Any

from carbonline.models.mistakes import Place, dotted, enclosing

_KEY = r"""(?:[\w-]+|"[^"]*"|'[^']*')"""
_PATH = rf"{_KEY}(?:\s*\.\s*{_KEY}){{0,20}}"
_HEADING = re.compile(rf"\s*(\[\[?)\s*({_PATH})\s*\]\]?\s*(?:#.*)?")
_ASSIGNMENT = re.compile(rf"\s*({_PATH})\s*=")
_TOKEN = re.compile(r'''"""|\'\'\'|"(?:[^"\\]|\\.)*"|'[^']*'|#.*''')
_WIDE_SPACES = str.maketrans("\u3000\u00a0", "  ", "\u200b")


def _outside_strings(text: list[str]) -> Iterator[int]:
    """The indexes of the lines that do not begin inside a string of several lines."""
    closer = None
    for index, line in enumerate(text):
        if closer is None:
            yield index
        at = 0
        while True:
            if closer is not None:
                if (end := line.find(closer, at)) < 0:
                    break
                at, closer = end + 3, None
            elif token := _TOKEN.search(line, at):
                at, closer = token.end(), token[0] if token[0] in ('"""', "'''") else None
            else:
                break


def tidy(text: list[str]) -> list[str]:
    """Allow what has only one meaning: Chinese keys without quotes, and wide spaces around a line."""
    text = list(text)
    for index in _outside_strings(text):
        line = text[index]
        if line.isascii():
            continue
        line = line.lstrip(" \t\u3000\u00a0\u200b")
        if found := _HEADING.fullmatch(line) or _ASSIGNMENT.match(line):
            start, end = found.span(found.lastindex or 0)
            keys = re.findall(_KEY, line[start:end])
            path = ".".join(key if key.isascii() or key[0] in "\"'" else f'"{key}"' for key in keys)
            gap = re.match(r"\s*=?\s*", line[end:])
            rest = end + (gap.end() if gap else 0)
            line = line[:start] + path + line[end:rest].translate(_WIDE_SPACES) + line[rest:]
        text[index] = line if '"""' in line or "'''" in line else line.rstrip()
    return text


def _keys(path: str) -> Place:
    try:
        table: Any = tomllib.loads(f"{path} = 0")
    except tomllib.TOMLDecodeError:
        return (path,)
    keys = []
    while isinstance(table, dict):
        ((key, table),) = table.items()
        keys.append(key)
    return tuple(keys)


def places(text: list[str]) -> dict[str, int]:
    """The line of each heading and key, by its place as messages write it."""
    found: dict[str, int] = {}
    entries: Counter[Place] = Counter()
    under: Place = ()
    for index in _outside_strings(text):
        if heading := _HEADING.fullmatch(text[index]):
            keys, under = _keys(heading[2]), ()
            for depth, key in enumerate(keys, 1):
                under = (*under, key)
                if depth == len(keys) and heading[1] == "[[":
                    entries[under] += 1
                if entries[under]:
                    under = (*under, entries[under] - 1)
            place = under
        elif assignment := _ASSIGNMENT.match(text[index]):
            place = (*under, *_keys(assignment[1]))
        else:
            continue
        for depth in range(len(place)):
            found.setdefault(dotted(place[: depth + 1]), index + 1)
    return found


def line_at(place: str, known: dict[str, int]) -> int:
    """The line of a place, or of the nearest heading above it. 0 if there is none."""
    return next((known[outer] for outer in reversed(enclosing(place)) if outer in known), 0)


def line_of(message: str, known: dict[str, int]) -> int:
    """Kept for programs written against version 0.1. Ours use `line_at` with a reason's `place`."""
    return line_at(message.partition(": ")[0], known)
