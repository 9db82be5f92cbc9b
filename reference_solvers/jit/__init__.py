"""All that stcvrp asks of numba. Kernels import from here and from `lanes`, and never from numba itself.

decorators.py uses numba's public interface alone. private/ holds the hooks: optional speed-ups and safeguards that
rest on numba's internals. hooks.py leaves out each that the installed numba does not support.
"""

from stcvrp.reference_solvers.jit.decorators import entry_point, hot, inline, inner, kernel, while_compiling
from stcvrp.reference_solvers.jit.primitives import as_index, as_int, by_reference, lowest_bit

__all__ = [
    "as_index",
    "as_int",
    "by_reference",
    "entry_point",
    "hot",
    "inline",
    "inner",
    "kernel",
    "lowest_bit",
    "while_compiling",
]
