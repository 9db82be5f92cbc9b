"""Writes figures to files. Nothing here touches pyplot, so it needs no screen."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from stcvrp.schemas import InputError
from stcvrp.schemas.files import PathLike, check_writable, write_atomic

_METADATA_BY_FORMAT = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}


def check_plot_path(path: PathLike) -> None:
    """Fails now if the figure could not be written later."""
    if Path(path).suffix.lower()[1:] not in _METADATA_BY_FORMAT:
        raise InputError(f"{path}: a plot's file name must end in .png, .svg or .pdf")
    check_writable(path)


@contextmanager
def rendering() -> Iterator[None]:
    """The same figure gives the same bytes."""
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
