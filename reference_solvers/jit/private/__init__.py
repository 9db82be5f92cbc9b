"""The hooks: the only code that uses numba's internals. Reach them through `hooks.load`, since any may be missing."""
