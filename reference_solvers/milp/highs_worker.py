"""Runs HiGHS in a process of its own, which can be stopped at once: HiGHS looks at its clock too seldom.

As a script it reads a pickled program from stdin and writes pickled messages to stdout: ("solution", values),
("bound", value), and last ("status", name). It ends when stdin closes, as it does however the parent dies.
It imports nothing of this package, so that it starts quickly.
"""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from typing import Any

import highspy
import numpy as np


def load(program: dict[str, Any]) -> Any:
    """A HiGHS instance that holds the program, which is in the form of `Matrix.arrays`."""
    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = len(program["lower"]), len(program["row_lower"])
    lp.col_cost_ = (np.arange(lp.num_col_) == program["objective"]).astype(float)
    lp.col_lower_, lp.col_upper_ = program["lower"], program["upper"]
    lp.row_lower_, lp.row_upper_ = program["row_lower"], program["row_upper"]
    lp.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = program["rows"]
    kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
    lp.integrality_ = [kinds[integer] for integer in program["integer"].tolist()]
    if "names" in program:
        lp.col_names_, lp.row_names_ = program["names"]
    highs = highspy.Highs()
    highs.silent()
    highs.passModel(lp)
    return highs


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        program = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):  # the parent has died already
        return
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # HiGHS sometimes prints, even when silent

    def leave_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    def send(kind: str, value: object) -> None:
        try:
            channel.write(pickle.dumps((kind, value)))
            channel.flush()
        except OSError:
            os._exit(0)

    threading.Thread(target=leave_with_parent, daemon=True).start()
    try:
        send("status", _solve(program, send))
    except MemoryError:
        send("status", "Out of memory")


def _solve(program: dict[str, Any], send: Callable[[str, object], None]) -> str:
    bound = -np.inf

    def report_bound(event: Any) -> None:
        nonlocal bound
        if bound < event.data_out.mip_dual_bound < np.inf:
            send("bound", bound := event.data_out.mip_dual_bound)

    highs = load(program)
    for option, value in program["options"].items():
        highs.setOptionValue(option, value)
    if program["start"] is not None:
        highs.setSolution(len(program["start"]), np.arange(len(program["start"])), program["start"])
    highs.cbMipImprovingSolution.subscribe(lambda event: send("solution", np.array(event.data_out.mip_solution)))
    highs.cbMipInterrupt.subscribe(report_bound)
    highs.run()
    if highs.getSolution().value_valid:
        send("solution", np.array(highs.getSolution().col_value))
    if np.isfinite(highs.getInfo().mip_dual_bound):
        send("bound", highs.getInfo().mip_dual_bound)
    return str(highs.modelStatusToString(highs.getModelStatus()))


if __name__ == "__main__":
    main()
