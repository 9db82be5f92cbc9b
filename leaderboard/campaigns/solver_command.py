"""A solver's command: its words, and the folder in which its relative paths hold."""

import os
import re
import shlex
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote

PLACEHOLDERS = ("{instance}", "{seed}", "{time_limit}", "{output}")
_PLACEHOLDER = re.compile("|".join(map(re.escape, PLACEHOLDERS)))
_PATH_LIKE = re.compile(r"[^{}]*(?:[/\\][^{}]+|\.[A-Za-z]\w{0,5})")
_NO_SUCH_FILE = re.compile("no such file|no module named", re.I)
_NOT_FOUND = re.compile(
    rf"{_NO_SUCH_FILE.pattern}|not (?:found|exist)|(?:can't|cannot|could not|unable to) (?:open|find|access)", re.I
)


def split_command(command: str, windows: bool = os.name == "nt") -> list[str]:
    """Quotes of either kind group words. A backslash escapes, except on Windows, where it parts folders."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if windows:
        lexer.escape = ""
    try:
        words = list(lexer)
    except ValueError as error:
        raise InputError(f"the command {quote(command)}: {str(error).lower()}") from None
    if not words:
        raise InputError("a solver's command is empty")
    return words


def arguments_of(command: str, values: Sequence[str], directory: Path) -> list[str]:
    """The command's words, with a value for each of PLACEHOLDERS."""
    words, by_name = split_command(command), dict(zip(PLACEHOLDERS, values, strict=True))
    if not _PLACEHOLDER.search(command):
        words += PLACEHOLDERS
    if os.name == "nt" and Path(words[0]).name != words[0]:  # Windows would look for it from our own folder
        words[0] = str(directory / words[0])
    return [_PLACEHOLDER.sub(lambda match: by_name[match[0]], word) for word in words]


def directory_for(command: str, first_given_in: Path) -> Path:
    """Where the command was first given, unless things have moved and the working folder has more of its files."""
    candidates = [folder for folder in (first_given_in, Path.cwd()) if folder.is_dir()]
    return min(candidates, key=lambda folder: len(_missing(command, folder)))


def lacks_a_file(command: str, directory: Path, output: str, guessed: bool) -> bool:
    """Whether a failed command said that it cannot find a script, module or file which it names and is not there.

    If the directory was only guessed, a file or module that the command does not name counts too.
    """
    if guessed and _NO_SUCH_FILE.search(output):
        return True
    complaints = [line for line in output.splitlines() if _NOT_FOUND.search(line)]
    names = (re.escape(Path(name).name) for name in _missing(command, directory))
    return any(re.search(rf"(?<![\w.-]){name}(?![\w-])", line) for name in names for line in complaints)


def _missing(command: str, directory: Path) -> list[str]:
    """The paths in a command, also inside `sh -c "..."` or after "=", and the modules after -m, that are not there."""
    words = split_command(command)
    parts = [part for word in words for part in _parts(word, directory)]
    places = {part: [part] for part in parts if _PATH_LIKE.fullmatch(part)}
    for flag, module in pairwise(parts):
        if flag == "-m" and (package := module.partition(".")[0]).isidentifier():
            places.pop(module, None)
            places[package] = [package, f"{package}.py"]
    return [name for name, paths in places.items() if not any(os.path.lexists(directory / path) for path in paths)]


def _parts(word: str, directory: Path) -> list[str]:
    return [word] if os.path.lexists(directory / word) else re.findall(r"""[^\s"'=;&|<>]+""", word)
