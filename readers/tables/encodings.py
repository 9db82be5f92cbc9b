"""Decodes survey text, which comes in whatever code page its author's computer used."""

import re

from stcvrp.readers.tables.ambiguity import AmbiguityError
from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike, decode, marked_encoding
from stcvrp.schemas.notes import Notify
from stcvrp.schemas.options import option, spelled

_HIGH_RUN = re.compile(rb"[\x80-\xff]+")
_ACCENTS_IN_A_WORD = re.compile(rb"[a-z][\x80-\xff]{2}[a-z]|[A-Za-z][\xe0-\xff]{2}[a-z]")
_WESTERN = re.compile(r"[À-ÿŒœŠšŽž°ºª²³µ±–—‘’“”€£§·\xa0©®…«»]+")


class UnknownEncodingError(AmbiguityError):
    """The encoding could not be guessed. Callers with no `encoding` option catch this specific error."""


def survey_text(data: bytes, path: PathLike, encoding: str | None, notify: Notify) -> str:
    """Decodes the file with `encoding`, or else as Unicode, or else with a guessed code page and a note."""
    if encoding:
        try:
            data = data.decode(encoding).encode()
        except (LookupError, ValueError) as error:
            raise InputError(f"{path}: cannot read it with {option('encoding')} {encoding}: {error}") from None
    elif not marked_encoding(data) and not _decodes(data, "utf-8") and b"\0" not in data:
        encoding = _code_page(data, path)
        advice = f"If names look wrong, give {spelled('the encoding argument', '--encoding')}."
        notify(f"Assumed the encoding {encoding}. {advice}")
    return decode(data, path, encoding)


def _decodes(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeError:
        return False
    return True


def _code_page(data: bytes, path: PathLike) -> str:
    """Guesses between Chinese GBK and Western cp1252, or raises UnknownEncodingError.

    Chinese has two bytes a character, mostly both above 127. Western text has short runs of such bytes among ASCII
    letters.
    """
    runs = _HIGH_RUN.findall(data)
    western = all(len(run) <= 3 and _WESTERN.fullmatch(run.decode("cp1252", "replace")) for run in set(runs))
    if _decodes(data, "gb2312") and not (western and _ACCENTS_IN_A_WORD.search(data)):
        return "gbk"
    if western:
        return "cp1252"
    if _decodes(data, "gbk") and sum(len(run) % 2 for run in runs) <= len(runs) / 5:
        return "gbk"
    line = data.count(b"\n", 0, data.index(max(runs, key=len))) + 1
    raise UnknownEncodingError(
        f"{path}, line {line}: cannot tell the text's encoding.",
        f"Give {spelled('the encoding argument', '--encoding')}, such as cp1251.",
    )
