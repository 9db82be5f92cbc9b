"""What the site and its archive say about the project: its version, its licence, where it lives and how to cite it."""

import os
import re
from dataclasses import dataclass
from importlib.metadata import distribution
from pathlib import Path

from stcvrp.schemas import InputError
from stcvrp.schemas.errors import quote
from stcvrp.schemas.options import option

PAPER_URL = "https://arxiv.org/abs/2508.06172"
_URL = re.compile(r"https?://[\w.:-]+(/[\w.~-]+)*", re.ASCII)
_PAPER = """\
@misc{zhu2025vibroseis,
  title = {Vibroseis Vehicle Routing Problem with Spatio-Temporal Coupled Constraints},
  author = {Zhu, Kexin and Shi, Jialong and Sun, Jianyong and Zhou, Heng and Kuang, Mingen and Fan, Ye},
  year = {2025},
  eprint = {2508.06172},
  archivePrefix = {arXiv}
}"""


@dataclass(frozen=True)
class About:
    version: str
    #: The full text of the licence.
    licence: str
    #: The repository's web address. If it is None, the site has no links to it.
    repository: str | None

    @property
    def install(self) -> str:
        """The shell commands that install the package from a clone, since it is not on PyPI."""
        clone = [f"git clone {self.repository} stcvrp", "cd stcvrp"] if self.repository else []
        return "\n".join([*clone, "python3 -m venv .venv", "source .venv/bin/activate", "pip install ."])

    @property
    def bibtex(self) -> str:
        """The BibTeX entries of the benchmark and of the paper."""
        fields = {
            "title": "{stcvrp}: a benchmark for vibroseis vehicle routing",
            "author": "{The stcvrp maintainers}",
            "year": "2026",
            "note": f"Version {self.version}",
            "url": self.repository,
        }
        lines = ",\n".join(f"  {key} = {{{value}}}" for key, value in fields.items() if value)
        return f"@misc{{stcvrp,\n{lines}\n}}\n\n{_PAPER}"


def about(repository: str | None = None) -> About:
    """The facts about the installed package. `repository` defaults to that of the running GitHub workflow, if any."""
    server, name = os.environ.get("GITHUB_SERVER_URL"), os.environ.get("GITHUB_REPOSITORY")
    if repository is None and server and name:
        repository = f"{server}/{name}"
    if repository is not None:
        repository = repository.rstrip("/").removesuffix(".git")
        if not _URL.fullmatch(repository):
            raise InputError(
                f"{option('repository')}: {quote(repository)} is not a web address like https://HOST/OWNER/NAME"
            )
    package, in_checkout = distribution("stcvrp"), Path(__file__).resolve().parents[2] / "LICENSE"
    # An editable install's copy is as old as the install, so a checkout's own file comes first.
    licence = in_checkout.read_text("utf-8") if in_checkout.is_file() else package.read_text("licenses/LICENSE")
    return About(package.version, licence or "", repository)
