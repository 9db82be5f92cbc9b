"""Makes instances: from source files, from seeded layouts, or from other instances."""

from .build import derive
from .generate import generate

__all__ = ["derive", "generate"]
