"""Ctrl-C, SIGTERM and SIGHUP, which all ask for the same thing: stop soon, and keep what has been found.

The blocks here nest, and a request stands until the outermost one ends. A second Ctrl-C raises
KeyboardInterrupt. A second SIGTERM or SIGHUP does nothing, since shells and `timeout` often send two.
Python gives signals to the main thread only, so in any other thread these blocks do nothing.
"""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

#: Windows has no SIGHUP.
STOP_SIGNALS = tuple(getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name))

#: Slurm signals a job's processes one by one. If a child ends by one, its parent waits this many seconds for its own.
SIGNAL_SPREAD = 2.0

#: For each open block, what it calls on a request, or None if it wants KeyboardInterrupt.
_blocks: list[Callable[[], None] | None] = []
_received: list[int] = []


def stop_signal() -> int | None:
    """The signal that has asked the open blocks to stop, if one has."""
    return _received[0] if _received else None


def is_stop_code(exit_code: int) -> bool:
    """Whether a process ended by one of these signals, as `subprocess` or a shell reports it."""
    return -exit_code in STOP_SIGNALS or exit_code - 128 in STOP_SIGNALS


@contextmanager
def raising_interrupts() -> Iterator[None]:
    """Makes SIGTERM and SIGHUP raise KeyboardInterrupt as Ctrl-C does, so that `finally` clauses run."""
    with _block(None):
        yield


@contextmanager
def deferring_interrupts(on_request: Callable[[], None] = lambda: None) -> Iterator[None]:
    """Lets the block go on after a request to stop, and calls back: at once, if the request came earlier."""
    with _block(on_request):
        yield


@contextmanager
def announcing_interrupts(announce: Callable[[], None]) -> Iterator[None]:
    """Calls back from a thread the moment a request comes, even if the main thread is busy in compiled code."""
    import socket

    if not (_in_main_thread() and _blocks):
        yield
        return
    reader, writer = socket.socketpair()
    writer.setblocking(False)

    def watch() -> None:
        while number := reader.recv(1):
            if number[0] in STOP_SIGNALS:
                announce()
                return

    watcher = threading.Thread(target=watch, daemon=True)
    with reader, writer:
        watcher.start()
        previous = signal.set_wakeup_fd(writer.fileno())
        try:
            if previous != -1:  # an event loop needs it more
                signal.set_wakeup_fd(previous)
            yield
        finally:
            signal.set_wakeup_fd(previous)
            writer.close()
            watcher.join()


@contextmanager
def _block(on_request: Callable[[], None] | None) -> Iterator[None]:
    if not _in_main_thread():
        yield
        return
    with ExitStack() as undo:
        if not _blocks:
            undo.callback(_received.clear)
        _blocks.append(on_request)
        undo.callback(_blocks.pop)
        for number in STOP_SIGNALS:
            if _is_free(number) or (on_request and number == signal.SIGINT):
                undo.callback(signal.signal, number, signal.signal(number, _handle) or signal.SIG_DFL)
        if _received and on_request:
            on_request()
        try:
            yield
        except Exception as error:
            if _hides_an_interrupt(error):
                raise KeyboardInterrupt from None
            raise


def _hides_an_interrupt(error: BaseException) -> bool:
    """Compiled code that is interrupted as it calls into Python reports a SystemError or an ImportError instead."""
    inner = error.__cause__ or error.__context__
    if inner is None or not isinstance(error, SystemError | ImportError):
        return False
    return isinstance(inner, KeyboardInterrupt) or _hides_an_interrupt(inner)


def _is_free(number: int) -> bool:
    """Whether we may handle this signal: not if the program has a handler of its own, or ignores it as under nohup.

    Nor may we handle SIGTERM in a process that multiprocessing started: a pool ends its workers with it, and waits.
    """
    processes = sys.modules.get("multiprocessing")
    if number == signal.SIGTERM and processes and processes.parent_process():
        return False
    return signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler)


def _handle(number: int, _: object) -> None:
    if _received:
        if number == signal.SIGINT:
            raise KeyboardInterrupt
        return
    _received.append(number)
    for on_request in filter(None, _blocks):
        on_request()
    if _blocks[-1] is None:
        raise KeyboardInterrupt


def _in_main_thread() -> bool:
    return threading.current_thread() is threading.main_thread()
