"""How bad input is reported: the place, the cause and a likely fix."""

import difflib
from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Problem:
    file: str
    line: int | None
    message: str

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}" if self.line else self.file
        return f"{place}: {self.message}" if place else self.message


class BadInput(Exception):
    """Something that a person gave us is wrong. The command line exits with status 2."""

    def __init__(self, *problems: Problem | str) -> None:
        self.problems = [
            Problem("", None, each) if isinstance(each, str) else each for each in problems
        ]
        super().__init__("\n".join(map(str, self.problems)))


class AlreadyReported(Exception):
    """An entry cannot be checked, because something that it refers to is at fault."""


def nearest(word: str, choices: Iterable[str]) -> str | None:
    by_folded = {choice.casefold(): choice for choice in choices}
    found = difflib.get_close_matches(word[:100].casefold(), by_folded, n=1)
    return by_folded[found[0]] if found else None


def suggest(word: str, choices: Iterable[str]) -> str:
    """Name the likely choice, or list them."""
    choices = list(choices)
    if match := nearest(word, choices):
        return f'Did you mean "{match}"?'
    if not choices:
        return "There are none."
    return f"Choose from: {', '.join(choices[:24])}{', ...' if len(choices) > 24 else '.'}"


def quoted(written: object) -> str:
    text = str(written).lower() if isinstance(written, bool) else str(written)
    text = "".join(letter if letter.isprintable() else " " for letter in text[:201])
    return f'"{text[:200]}..."' if len(text) > 200 else f'"{text}"'
