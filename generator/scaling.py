"""Makes a separation rule stronger or weaker by a single scale factor, keeping its shape."""

import math

import numpy as np

from stcvrp.schemas import InputError, Instance, Times
from stcvrp.schemas.options import check_positive, option, spelled

#: The keys that `scaled` adds to an instance's `source`.
SCALE_KEYS = ("unscaled_rule", "rule_scale")


def scaled(instance: Instance, scale: float) -> Instance:
    """The instance with its rule's distances multiplied by `scale`.

    Once the rule reaches across the tasks' bounding box, longer distances change little. So the distances grow no
    further than that, and the remaining factor multiplies the gaps. For a constant rule or a matrix of gaps, the whole
    scale multiplies the gaps.
    """
    check_positive("rule_scale", scale)
    check_scalable(instance)
    if instance.gaps is not None:
        source = (instance.source or {}) | {"rule_scale": float(scale)}
        changes = {"gaps": gaps_times(instance.gaps, scale), "source": source}
        return Instance.checked(dict(instance) | changes, option("rule_scale"))
    wider = 1.0 if is_constant(instance) else min(scale, max(1.0, spanning_scale(instance)))
    longer = significant(scale / wider, 4)
    separation = [(significant(d * wider, 12), significant(gap * longer, 12)) for d, gap in instance.separation]
    source = (instance.source or {}) | dict(zip(SCALE_KEYS, (str(instance.rule()), float(scale)), strict=True))
    return Instance.checked(dict(instance) | {"separation": separation, "source": source}, option("rule_scale"))


def gaps_times(gaps: list[list[float]], factor: float) -> list[list[float]]:
    """The gaps multiplied, with 0 for the entries that mean nothing, which could otherwise grow past the limit."""
    matrix = np.array(gaps) * factor
    matrix[0] = matrix[:, 0] = matrix[np.diag_indices_from(matrix)] = 0.0
    return list(matrix.tolist())


def check_scalable(instance: Instance) -> None:
    if Times(instance).max_gap == 0:
        raise InputError(
            f"{instance.name}: there is no rule to scale. "
            f"Give {option('max_distance')} or {spelled('the rule argument', '--rule')}."
        )


def without_rule(instance: Instance) -> Instance:
    """The same tasks and fleet, as plain min-max routing."""
    version = 1 if instance.travel_times is None and instance.service_times is None else 2
    return instance.model_copy(update={"separation": [], "gaps": None, "version": version})


def is_constant(instance: Instance) -> bool:
    """Whether the gaps do not change with distance."""
    return instance.gaps is not None or instance.rule().max_gap == instance.rule().gaps[-1]


def spanning_scale(instance: Instance) -> float:
    """The scale at which the rule's last breakpoint equals the diagonal of the tasks' bounding box.

    The rule must not be constant.
    """
    width, height = (max(values) - min(values) for values in zip(*instance.tasks, strict=True))
    return significant(math.sqrt(width * width + height * height) / instance.separation[-1][0], 3)


def significant(value: float, digits: int) -> float:
    """Rounds to `digits` significant decimal digits, with the same result on every platform."""
    return float(f"{value:.{digits}g}")
