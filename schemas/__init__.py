"""The file formats: pydantic models, and safe reading and writing."""

from .errors import InputError
from .field_plan import Conditions, FieldPlan
from .instance import Instance, Point, distance
from .json_files import read_instance, read_solution, write_instance, write_solution
from .rule import Rule, parse_rule
from .solution import Solution

__all__ = [
    "Conditions",
    "FieldPlan",
    "InputError",
    "Instance",
    "Point",
    "Rule",
    "Solution",
    "distance",
    "parse_rule",
    "read_instance",
    "read_solution",
    "write_instance",
    "write_solution",
]
