"""The option that compiles a function without numba's runtime, so that it counts no references to arrays."""

from numba.core.cpu import CPUTargetOptions

from stcvrp.reference_solvers.jit.hooks import require

OPTIONS = {"_nrt": False}

require(CPUTargetOptions, *OPTIONS)
