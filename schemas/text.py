"""Escapes users' text for terminals, spreadsheets, Markdown, LaTeX and file names, and words lists and counts."""

import html
import re
import unicodedata
from collections.abc import Sequence

_FORMULA_STARTS = ("=", "+", "-", "@")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
#: The Latin letters that pdfLaTeX sets with no package, decomposed: ASCII with one common accent, and a few more.
_LATEX_LETTER = re.compile("[A-Za-z][\u0300-\u0304\u0306-\u0308\u030a-\u030c\u0327]|[ßæÆœŒøØłŁ]")


def printable(text: str) -> str:
    """`text` on one line, with control characters spelled out so that none reaches a terminal."""
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def csv_text(text: str) -> str:
    """A CSV cell that no spreadsheet runs: a leading apostrophe marks would-be formulas as text."""
    risky = text.lstrip().startswith(_FORMULA_STARTS) or text.startswith(("\t", "\r"))
    return "'" + text if risky else text


def xml_text(text: str) -> str:
    """Replaces each character that XML cannot hold, even escaped, with the Unicode replacement character."""
    return _NOT_IN_XML.sub("\ufffd", text)


def file_stem(text: str) -> str:
    """A file name made from `text` that stays inside its folder on every system."""
    stem = re.sub(r"[^A-Za-z0-9_.-]+", "_", text).strip("._-")[:80] or "unnamed"
    reserved = re.match(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", stem, re.IGNORECASE)
    return "_" + stem if reserved else stem


def markdown_text(text: str) -> str:
    """Text for a Markdown table's cell that makes no markup, link or tag."""
    escaped = re.sub(
        r"[\\`*\[\]|~$#!@]|(?<![A-Za-z0-9])_|_(?![A-Za-z0-9])|:(?=\S)|(?<=www)\.", r"\\\g<0>", printable(text)
    )
    return html.escape(escaped, quote=False)


def latex_text(text: str) -> str:
    """Text that pdfLaTeX prints as it is. A character that would stop it is spelled out, as in "<U+70AE>"."""
    words = {"\\": "textbackslash", "~": "textasciitilde", "^": "textasciicircum", "<": "textless", ">": "textgreater"}
    escapes = {c: f"\\{word}{{}}" for c, word in (words | {"|": "textbar"}).items()} | {c: "\\" + c for c in "&%$#_{}"}
    escapes |= {"±": r"$\pm$", "−": "$-$", "[": "{[}", "*": "{*}", '"': r"\texttt{\char34}", "`": r"\textasciigrave{}"}
    known = "".join(
        c if c.isascii() or c in escapes or _is_latex_letter(c) else f"<U+{ord(c):04X}>" for c in printable(text)
    )
    return re.sub(r"([-'])(?=\1)", r"\1\\kern0pt", known.translate(str.maketrans(escapes)))  # -- would be a dash


def _is_latex_letter(character: str) -> bool:
    return character <= "ž" and bool(_LATEX_LETTER.fullmatch(unicodedata.normalize("NFD", character)))


def listing(items: Sequence[object], most: int = 5) -> str:
    """The first `most` items joined by commas, followed by "..." if there are more."""
    return ", ".join(str(item)[:80] for item in items[:most]) + (", ..." if len(items) > most else "")


def counted(count: int, noun: str) -> str:
    """A count with its noun, such as "1 truck" or "1,200 trucks"."""
    return f"{count:,} {noun}{'s' * (count != 1)}"


def some(lines: list[int], noun: str = "line") -> str:
    """Describes a file's rows by their count and their first few line numbers, such as "2 rows (lines 4, 9)"."""
    return f"{counted(len(lines), 'row')} ({noun}{'s' * (len(lines) > 1)} {listing(lines)})"
