"""Keeps users' text as text in CSV files, on terminals and in the commands that hints give."""

import os
import re
import shlex
import sys
from pathlib import PurePath

# A spreadsheet runs a cell that starts with one of these. Apostrophes before it are counted in,
# so that a name that itself starts with '= survives the round trip.
_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_PLAIN_ON_WINDOWS = re.compile(r"[\w./\\:=+-]+")
# Between double quotes, cmd.exe still reads %NAME%, and PowerShell $, ` and curly quotes.
_READ_BETWEEN_QUOTES = re.compile(r'%[\w()]+(:[^%]*)?%|[$`"\u201c-\u201e]')


def to_cell(text: str) -> str:
    """Guard text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def from_cell(cell: str) -> str:
    """Undo `to_cell`."""
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def printable(text: str) -> str:
    """Spell out the control characters that a terminal would obey."""
    return _CONTROL.sub(lambda match: f"\\x{ord(match[0]):02x}", text)


def command(*words: str | PurePath) -> str:
    """A command of ours, such as 'scn-deap resume RUN', as the user's shell takes it."""
    return " ".join(["scn-deap", *map(shell_word, words)])


def shell_word(word: str | PurePath) -> str:
    """Quote a word for a POSIX shell or, on Windows, for both cmd.exe and PowerShell.

    The few words that no quoting suits both get that of cmd.exe where its PROMPT is set.
    """
    text = str(word)
    if isinstance(word, PurePath) and text.startswith("-"):
        text = f"./{text}"
    if sys.platform != "win32":
        return shlex.quote(text)
    if _PLAIN_ON_WINDOWS.fullmatch(text):
        return text
    if not _READ_BETWEEN_QUOTES.search(text):
        return _double_quoted(text)
    if "PROMPT" in os.environ:
        return "^%".join(_double_quoted(part) if part else "" for part in text.split("%"))
    return "'{}'".format(re.sub("['\u2018-\u201b]", r"\g<0>\g<0>", text))


def _double_quoted(text: str) -> str:
    """A program on Windows halves the backslashes before a quote."""
    return '"{}"'.format(re.sub(r'(\\+)(?="|\Z)', r"\1\1", text).replace('"', '""'))
