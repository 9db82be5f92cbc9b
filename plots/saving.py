"""Writes figures to files. It does not use pyplot, so it needs no display."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike, check_writable, write_atomic

#: The supported formats, each with the `savefig` metadata that keeps the date out of the file.
_METADATA_BY_FORMAT = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def check_plot_path(path: PathLike) -> None:
    """Raises InputError unless the path is writable and has a plot's suffix. Call it before a long search."""
    if Path(path).suffix.lower()[1:] not in _METADATA_BY_FORMAT:
        raise InputError(f"{path}: a plot's file name must end in .png, .svg or .pdf")
    check_writable(path)


@contextmanager
def rendering() -> Iterator[None]:
    """Applies the matplotlib settings under which figures are saved.

    The ids in an SVG are fixed, so that a figure always gives the same bytes, and very long lines are rasterised in
    chunks, so that they do not overflow the renderer.
    """
    with matplotlib.rc_context({"svg.hashsalt": "stcvrp", "agg.path.chunksize": 10_000}), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")  # a name in a script that the font lacks
        yield


def figure_bytes(figure: Figure, format: str) -> bytes:
    buffer = io.BytesIO()
    with rendering():
        figure.savefig(buffer, format=format, dpi=130, metadata=_METADATA_BY_FORMAT[format])
    return buffer.getvalue()


def save_figure(figure: Figure, path: PathLike) -> None:
    check_plot_path(path)
    write_atomic(path, figure_bytes(figure, Path(path).suffix.lower()[1:]))
