"""A numba compiler for functions that only other kernels call.

numba optimises every function and makes machine code for it, and then does both again inside each caller, at
every level. Here a function is only kept for linking, so that the entry kernel does that work once.
"""

from collections.abc import Callable
from typing import Any

import numba
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.cpu import CPUTargetOptions
from numba.core.dispatcher import Dispatcher
from numba.core.types.misc import unliteral

from stcvrp.reference_solvers.jit.hooks import require

#: The options of `njit` that leave out the wrappers through which C and Python call a function.
NO_C_WRAPPER = {"no_cfunc_wrapper": True}
_NO_WRAPPERS = NO_C_WRAPPER | {"no_cpython_wrapper": True}

require(CPUTargetOptions, *_NO_WRAPPERS)
require(JITCodeLibrary, "_optimize_final_module", "_finalize_final_module", "_get_module_for_linking")
require(Compiler, "compile_extra")
require(Dispatcher, "get_call_template")


def njit(function: Callable[..., Any], **options: Any) -> Any:
    """`numba.njit` for a function that only other kernels call."""
    compiled = numba.njit(function, pipeline_class=_LinkOnlyCompiler, **_NO_WRAPPERS, **options)
    # numba would compile the function again for each constant that it is called with.
    resolve = compiled.get_call_template
    compiled.get_call_template = lambda args, keywords: resolve(tuple(map(unliteral, args)), keywords)
    return compiled


class _LinkOnlyLibrary(JITCodeLibrary):  # type: ignore[misc]
    _final_module: Any

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        """Sets the code aside for its callers, and gives the engine only the global variables that numba expects."""
        self._finalized = True
        self._get_module_for_linking()
        for function in self._final_module.functions:
            if not function.is_declaration:
                function.linkage = "available_externally"
        super()._finalize_final_module()


class _LinkOnlyCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        self.state.library = _LinkOnlyLibrary(self.state.targetctx.codegen(), function.__qualname__)
        return super().compile_extra(function)
