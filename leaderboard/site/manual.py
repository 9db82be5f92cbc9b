"""Turns the Markdown in docs/ into the site's pages, with links that work there."""

import posixpath
import re
from dataclasses import dataclass, field
from itertools import cycle, pairwise
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt
from markdown_it.token import Token
from mdit_py_plugins.anchors import anchors_plugin
from pygments import highlight
from pygments.formatters import HtmlFormatter
from pygments.lexers import get_lexer_by_name

#: A checkout's root, or the installed package, which has the same layout but for examples/ and benchmarks/.
ROOT = Path(__file__).resolve().parents[2]
#: By reader, the names of the pages that docs/README.md lists.
SECTIONS = {
    section.partition("\n")[0]: re.findall(r"^\| \[.*?\]\((.*?)\.md\)", section, re.MULTILINE)
    for section in (ROOT / "docs" / "README.md").read_text("utf-8").split("\n## ")[1:]
}
#: By suite, what it is for: the last column of the table of suites in docs/instances.md.
SUITE_USES = dict(
    re.findall(r"^\| \[`(\w+)`\].*\| (.*) \|$", (ROOT / "docs" / "instances.md").read_text("utf-8"), re.MULTILINE)
)
#: By its source, the path of each page on the site.
_PAGES = {f"docs/{name}.md": f"docs/{name}.html" for names in SECTIONS.values() for name in names}
_PAGES |= {"docs/README.md": "docs/index.html"}
_PAGES |= {"data/CREDITS.md": "docs/credits.html", "leaderboard/results/README.md": "docs/paper-tables.html"}
_ELSEWHERE = {"leaderboard/README.md": "index.html", "README.md": "index.html"}
_LANGUAGES = ("sh", "bash", "python", "py", "json")


class ManualPage(NamedTuple):
    title: str
    html: str


@dataclass
class Manual:
    """By their paths on the site: the pages, and the pictures and other files that they link to."""

    repository: str | None
    pages: dict[str, ManualPage] = field(default_factory=dict)
    files: dict[str, bytes] = field(default_factory=dict)

    def address(self, link: str, source: str) -> str | None:
        """Where a link in the file `source` leads from a page in docs/. None if the site has no such thing."""
        path, mark, fragment = link.partition("#")
        if not path or ":" in path:
            return link
        target = posixpath.normpath(posixpath.join(posixpath.dirname(source), path))
        if page := (_PAGES | _ELSEWHERE).get(target):
            return posixpath.relpath(page, "docs") + mark + fragment
        if (ROOT / target).is_file() and not target.endswith(".md"):
            self.files[target] = (ROOT / target).read_bytes()
            return posixpath.relpath(target, "docs")
        return self.repository and f"{self.repository}/blob/HEAD/{target}{mark}{fragment}"


def read_manual(repository: str | None) -> Manual:
    manual = Manual(repository)
    markdown = MarkdownIt("commonmark", {"html": False, "highlight": _coloured}).enable("table")
    markdown.use(anchors_plugin, max_level=4)
    for source, path in _PAGES.items():
        tokens = markdown.parse(re.sub(r"^<!--.*-->$", "", (ROOT / source).read_text("utf-8"), flags=re.MULTILINE))
        for token in (child for block in tokens for child in block.children or []):
            _relink(token, manual, source)
        _mark_prose_tables(tokens)
        html = markdown.renderer.render(tokens, markdown.options, {})
        html = html.replace("<table", '<div class="scroll" tabindex="0"><table').replace("</table>", "</table></div>")
        manual.pages[path] = ManualPage(tokens[1].content, html)
    return manual


def _relink(token: Token, manual: Manual, source: str) -> None:
    for key in {"href", "src"} & token.attrs.keys():
        if address := manual.address(str(token.attrs.pop(key)), source):
            token.attrs[key] = address


def _mark_prose_tables(tokens: list[Token]) -> None:
    """On a phone, a table with no column of figures shows each row as a list, so its cells need their headings."""
    starts, ends = ([i for i, token in enumerate(tokens) if token.type == f"table_{end}"] for end in ("open", "close"))
    for table in (tokens[start:end] for start, end in zip(starts, ends, strict=True)):
        if not any(token.attrs for token in table):  # the alignment of figures is an attribute
            table[0].attrs["class"] = "prose"
            headings = [text.content.replace("`", "") for cell, text in pairwise(table) if cell.type == "th_open"]
            for cell, heading in zip((token for token in table if token.type == "td_open"), cycle(headings)):
                cell.attrs["data-heading"] = heading


def _coloured(code: str, language: str, _: str) -> str:
    """Empty for plain text."""
    return highlight(code, get_lexer_by_name(language), HtmlFormatter(nowrap=True)) if language in _LANGUAGES else ""
