"""Splits a solver's command into arguments, chooses the folder to run it in, and tells when its files are missing."""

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
    """Splits a command into words. Quotes of either kind group words, and a backslash escapes, except on Windows."""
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
    """The command's arguments, with PLACEHOLDERS replaced by `values`. If it has no placeholder, all are appended."""
    words, by_name = split_command(command), dict(zip(PLACEHOLDERS, values, strict=True))
    if not _PLACEHOLDER.search(command):
        words += PLACEHOLDERS
    if os.name == "nt" and Path(words[0]).name != words[0]:  # Windows would look for it from our own folder
        words[0] = str(directory / words[0])
    return [_PLACEHOLDER.sub(lambda match: by_name[match[0]], word) for word in words]


def directory_for(command: str, first_given_in: Path) -> Path:
    """The folder to run the command in: `first_given_in`, unless the working folder has more of the files it names."""
    candidates = [folder for folder in (first_given_in, Path.cwd()) if folder.is_dir()]
    return min(candidates, key=lambda folder: len(_missing(command, folder)))


def lacks_a_file(command: str, directory: Path, output: str, guessed: bool) -> bool:
    """Whether a failed command's `output` says that it cannot find a file or module that it names and that is absent.

    `guessed` means that `directory` may not be the folder in which the command was added. Any missing file or module
    then counts, even one that the command does not name.
    """
    if guessed and _NO_SUCH_FILE.search(output):
        return True
    complaints = [line for line in output.splitlines() if _NOT_FOUND.search(line)]
    names = (re.escape(Path(name).name) for name in _missing(command, directory))
    return any(re.search(rf"(?<![\w.-]){name}(?![\w-])", line) for name in names for line in complaints)


def _missing(command: str, directory: Path) -> list[str]:
    """The paths and modules that a command names and that are not in `directory`.

    Paths are also looked for inside `sh -c "..."` and after "=", and a module is the word after -m.
    """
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
