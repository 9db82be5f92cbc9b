"""Which instances the planner takes."""

from stcvrp.schemas import InputError, Instance
from stcvrp.schemas.options import spelled


def check_plannable(instance: Instance) -> None:
    """Raises InputError if the instance has a matrix. Of the keys of version 2, the planner takes `service_times`."""
    if matrices := [key for key in instance.matrix_keys() if key != "service_times"]:
        users = spelled(
            "stcvrp.solve, lower_bound, verify and save_plot", "stcvrp solve, bound, plot and stcvrp-verify"
        )
        roads = spelled("Conditions(roads=...)", "--roads")
        raise InputError(
            f"{instance.name}: the planner needs a speed and a rule by distance, but this instance has "
            f"{', '.join(matrices)}. Matrices are taken by {users}. To plan on roads, give the points and {roads}."
        )
