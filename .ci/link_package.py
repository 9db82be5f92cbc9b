"""Lays the top-level folders out as the `stcvrp` package, with symbolic links: python .ci/link_package.py FOLDER.

pip's editable install maps the folders to the package in an import hook, which mypy, pyright and editors never run.
They do follow .pth files, so this also puts FOLDER on the path of the Python that runs it.
"""

import shutil
import sys
import sysconfig
import tomllib
from pathlib import Path

root, folder = Path(__file__).resolve().parents[1], Path(sys.argv[1]).resolve()
sources = tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["tool"]["setuptools"]["package-dir"]
package = folder / "stcvrp"
shutil.rmtree(package, ignore_errors=True)
package.mkdir(parents=True)
for file in (root / sources.pop("stcvrp")).glob("*.*"):
    (package / file.name).symlink_to(file)
for name, source in sources.items():
    (package / name.removeprefix("stcvrp.")).symlink_to(root / source)
Path(sysconfig.get_path("purelib"), "stcvrp_links.pth").write_text(f"{folder}\n", "utf-8")
