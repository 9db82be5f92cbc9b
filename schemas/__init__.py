"""The file formats: pydantic models, and safe reading and writing."""

from stcvrp.schemas.conditions import Conditions, Roads
from stcvrp.schemas.errors import InputError
from stcvrp.schemas.field_plan import FieldPlan
from stcvrp.schemas.instance import Instance, Point, distance, refuse_matrices
from stcvrp.schemas.json_files import read_instance, read_solution, write_instance, write_solution
from stcvrp.schemas.rule import Rule, parse_rule
from stcvrp.schemas.solution import Solution
from stcvrp.schemas.times import Times

__all__ = [
    "Conditions",
    "FieldPlan",
    "InputError",
    "Instance",
    "Point",
    "Roads",
    "Rule",
    "Solution",
    "Times",
    "distance",
    "parse_rule",
    "read_instance",
    "read_solution",
    "refuse_matrices",
    "write_instance",
    "write_solution",
]
