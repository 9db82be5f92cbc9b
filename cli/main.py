"""The entry points of stcvrp, stcvrp-gen and stcvrp-verify."""

import os
import pkgutil
import sys
from collections.abc import Callable
from importlib import import_module

import typer

from stcvrp.cli.app import Version, new_app
from stcvrp.cli.console import EXIT_BAD_INPUT, EXIT_INTERRUPTED, error
from stcvrp.cli.streams import guarded_streams
from stcvrp.reference_solvers.interrupts import raising_interrupts, stop_signal
from stcvrp.schemas import InputError
from stcvrp.schemas.options import command_line


def _app_of(package: str, summary: str) -> typer.Typer:
    """An app with the commands of every public module in the subpackage `package`.

    All those modules are imported at start-up, so each imports NumPy, numba and matplotlib only when its command runs.
    """
    app = new_app(summary)

    @app.callback()
    def options(version: Version = False) -> None:
        pass

    folder = import_module(f"{__package__}.{package}")
    for module in pkgutil.iter_modules(folder.__path__):
        if not module.name.startswith("_"):
            import_module(f"{folder.__name__}.{module.name}").register(app)
    return app


def _verify_app() -> typer.Typer:
    from stcvrp.cli.verify import verify

    app = new_app()
    app.command(no_args_is_help=True)(verify)
    return app


def _run(make_app: Callable[[], typer.Typer], name: str, args: list[str] | None) -> None:
    """Runs a command with signals and the output streams handled, and exits with its code."""
    with command_line(), raising_interrupts(), guarded_streams() as stdout:
        try:
            code = _exit_code(make_app, name, args)
            stdout.flush()
        except KeyboardInterrupt:
            code = EXIT_INTERRUPTED
        if code == EXIT_INTERRUPTED and (number := stop_signal()):
            code = 128 + number  # as a shell reports a process that the signal killed
        if stdout.failure:
            error(f"the results could not be printed: {stdout.failure}")
            code = EXIT_BAD_INPUT
    sys.exit(code)


def _exit_code(make_app: Callable[[], typer.Typer], name: str, args: list[str] | None) -> int | str | None:
    """Runs the app and returns its exit code. An InputError or an OSError is printed as one line."""
    try:
        # When compiled code wraps an interrupt in another exception, this block turns it back into KeyboardInterrupt as
        # it ends. The outer block in `_run` would do so too late for the exit code.
        with raising_interrupts():
            make_app()(args, prog_name=name)
    except SystemExit as ending:
        return ending.code
    except InputError as problem:
        error(str(problem))
        return EXIT_BAD_INPUT
    except OSError as problem:
        error(f"{os.fsdecode(problem.filename)}: {problem.strerror}" if problem.filename else str(problem))
        return EXIT_BAD_INPUT
    return 0


def main(args: list[str] | None = None) -> None:
    _run(lambda: _app_of("commands", "Solve, bound, plot and compare STCVRP instances."), "stcvrp", args)


def gen_main(args: list[str] | None = None) -> None:
    _run(lambda: _app_of("gen", "Make STCVRP instances."), "stcvrp-gen", args)


def verify_main(args: list[str] | None = None) -> None:
    _run(_verify_app, "stcvrp-verify", args)
