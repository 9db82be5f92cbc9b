import signal
import threading

import pytest

from stcvrp.reference_solvers.interrupts import STOP_SIGNALS, raising_interrupts, stop_signal
from stcvrp.reference_solvers.jit import inner
from stcvrp.reference_solvers.run import Run


@pytest.fixture(autouse=True)
def default_handlers():
    """As in a shell's foreground, however the tests were started."""
    before = {number: signal.signal(number, signal.SIG_DFL) for number in STOP_SIGNALS}
    yield
    for number, handler in before.items():
        signal.signal(number, handler)


@pytest.mark.parametrize("number", STOP_SIGNALS)
def test_a_signal_ends_the_search_and_its_helpers(number):
    run = Run()
    helper = run.helper(10).helper(10)
    with run.catching_interrupts():
        assert not helper.over()
        signal.raise_signal(number)
        assert run.over() and helper.over()
    assert signal.getsignal(number) == signal.SIG_DFL
    assert stop_signal() is None


def test_only_ctrl_c_insists():
    with Run().catching_interrupts():
        signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGTERM)
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("handler", [signal.SIG_IGN, lambda *_: None])
def test_nohup_and_a_programs_own_handlers_are_left_alone(handler):
    run = Run()
    for number in STOP_SIGNALS[1:]:
        signal.signal(number, handler)
        with run.catching_interrupts():
            signal.raise_signal(number)
    assert not run.interrupted


def test_a_request_reaches_outer_and_later_searches():
    outer, inside, later = Run(), Run(), Run()
    with raising_interrupts():
        with outer.catching_interrupts(), inside.catching_interrupts():
            signal.raise_signal(signal.SIGTERM)
        with later.catching_interrupts():
            assert outer.interrupted and inside.interrupted and later.interrupted


def test_outside_a_search_a_signal_raises():
    with raising_interrupts(), pytest.raises(KeyboardInterrupt):
        signal.raise_signal(signal.SIGTERM)


def test_compiling_stops_at_once_and_says_so():
    notes, said = [], threading.Event()

    def on_progress(progress):
        notes.append(progress.note.split(".")[0])
        if len(notes) > 1:
            said.set()
            return
        signal.raise_signal(signal.SIGINT)
        assert said.wait(60)  # the main thread is held up, as it is in LLVM

    run, never_cached = Run(on_progress=on_progress), inner(lambda: 1)
    with run.catching_interrupts(), run.compiling():
        never_cached.compile(())
    assert (notes, run.interrupted, never_cached.signatures) == (["Compiling", "Stopping"], True, [])


def test_progress_shows_the_users_limit():
    shown = []
    run = Run(100.0, on_progress=lambda progress: shown.append(progress.time_limit))
    with run.share(0.5), run.share(0.5):
        assert run.remaining() < 26
        run.over()
        run.helper(10).over()
    run.over()
    assert shown == [100.0] * 3


def test_a_worker_that_crashes_stops_the_others_at_once():
    """There is no time limit, so only the crash can end the first worker."""
    patience = threading.Event()

    def work(run, worker):
        if worker == 1:
            raise ZeroDivisionError
        ended.append(any(run.over() or patience.wait(0.01) for _ in range(6_000)))

    ended = []
    with pytest.raises(ZeroDivisionError):
        Run(workers=2).on_every_worker(work)
    assert ended == [True]
