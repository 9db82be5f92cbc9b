"""The entry points of stcvrp, stcvrp-gen and stcvrp-verify."""

import os
import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

from ..schemas import InputError
from .console import EXIT_BAD_INPUT, error


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"stcvrp {version('stcvrp')}")
        raise typer.Exit


Version = Annotated[
    bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit.")
]


def new_app(summary: str | None = None) -> typer.Typer:
    return typer.Typer(
        help=summary,
        no_args_is_help=summary is not None,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    )


def _app_of(package: str, summary: str) -> typer.Typer:
    """An app with every command in a subpackage. Commands import their heavy parts only when they run."""
    app = new_app(summary)

    @app.callback()
    def options(version: Version = False) -> None:
        pass

    folder = import_module(f"{__package__}.{package}")
    for module in pkgutil.iter_modules(folder.__path__):
        if not module.name.startswith("_"):
            import_module(f"{folder.__name__}.{module.name}").register(app)
    return app


def _run(app: typer.Typer, name: str, args: list[str] | None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")  # a name that the terminal cannot show is no error
    try:
        app(args, prog_name=name)
    except InputError as problem:
        error(str(problem))
        sys.exit(EXIT_BAD_INPUT)
    except OSError as problem:
        error(f"{os.fsdecode(problem.filename)}: {problem.strerror}" if problem.filename else str(problem))
        sys.exit(EXIT_BAD_INPUT)


def main(args: list[str] | None = None) -> None:
    _run(_app_of("commands", "Solve, bound, plot and compare STCVRP instances."), "stcvrp", args)


def gen_main(args: list[str] | None = None) -> None:
    _run(_app_of("gen", "Make STCVRP instances."), "stcvrp-gen", args)


def verify_main(args: list[str] | None = None) -> None:
    from .verify import verify

    app = new_app()
    app.command(no_args_is_help=True)(verify)
    _run(app, "stcvrp-verify", args)
