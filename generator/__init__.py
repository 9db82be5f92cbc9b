"""Makes instances: from source files, from seeded layouts, or from other instances."""

from stcvrp.generator.build import derive
from stcvrp.generator.generate import generate

__all__ = ["derive", "generate"]
